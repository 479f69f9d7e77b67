//! Finding the name that was meant.

use std::cmp::Reverse;

/// The slips that turn one name into the other. The case of letters counts for nothing.
pub fn distance(typed: &str, other: &str) -> usize {
    strsim::osa_distance(&typed.to_lowercase(), &other.to_lowercase())
}

/// What follows a sentence about the unknown name `typed`: a question, or nothing.
pub fn hint<'n>(typed: &str, names: impl IntoIterator<Item = &'n str>) -> String {
    nearest(typed, names).map_or_else(String::new, |it| format!(": did you mean `{it}`?"))
}

/// The other name that is the fewest slips from `typed`, if it is near enough to have been meant.
pub fn nearest<'n>(typed: &str, names: impl IntoIterator<Item = &'n str>) -> Option<&'n str> {
    let allowed = (typed.len() / 3).max(usize::from(typed.len() > 1));
    let plausible = (names.into_iter())
        .filter(|other| *other != typed && other.len().abs_diff(typed.len()) <= allowed);
    // Slips are rarer at the start of a name.
    let alike = |other: &str| {
        Reverse(
            typed
                .bytes()
                .zip(other.bytes())
                .take_while(|(a, b)| a == b)
                .count(),
        )
    };
    // Two letters out of order are likelier than one that is wrong.
    let letters = |name: &str| {
        let mut all = name.as_bytes().to_vec();
        all.sort_unstable();
        all
    };
    let near = plausible
        .map(|other| (distance(typed, other), other))
        .filter(|it| it.0 <= allowed);
    near.min_by_key(|&(slips, other)| {
        (slips, letters(other) != letters(typed), alike(other), other)
    })
    .map(|it| it.1)
}

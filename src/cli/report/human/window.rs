//! Cuts very long source lines down to what stands around their labels.

use std::ops::Range;

/// Stands for what is left out.
pub const GAP: &str = "...";

/// The fewest characters that are kept on each side of a point.
const LEAST_CONTEXT: usize = 12;

/// The renderer is slow on a line of so many bytes.
const VERY_LONG: usize = 2000;

/// The renderer cuts only the ends off lines, which does not help if `points` lie far apart.
pub fn is_needed(text: &str, points: &[usize], width: usize) -> bool {
    let column = |point: &usize| point - text[..*point].rfind('\n').map_or(0, |it| it + 1);
    let columns = || points.iter().map(column);
    let spread = columns().max().unwrap_or(0) - columns().min().unwrap_or(0);
    spread > 2 * width || text.split('\n').any(|it| it.len() > VERY_LONG)
}

/// The parts of `text` to leave out, in order, so that each line fits in about `width` characters.
/// What is near one of `points`, which are in order, stays. A line without any keeps its start.
pub fn gaps(text: &str, points: &[usize], width: usize) -> Vec<Range<usize>> {
    let (mut gaps, mut start) = (Vec::new(), 0);
    for line in text.split('\n') {
        let end = start + line.len();
        if line.chars().nth(width).is_some() {
            let from = points.partition_point(|it| *it < start);
            let own = &points[from..points.partition_point(|it| *it <= end)];
            let own: Vec<_> = own.iter().map(|it| it - start).collect();
            let found = gaps_in_line(line, if own.is_empty() { &[0] } else { &own }, width);
            gaps.extend(found.map(|it| start + it.start..start + it.end));
        }
        start = end + 1;
    }
    gaps
}

fn gaps_in_line(line: &str, points: &[usize], width: usize) -> impl Iterator<Item = Range<usize>> {
    let context = (width / (2 * points.len()))
        .saturating_sub(GAP.len())
        .max(LEAST_CONTEXT);
    let before = |point: usize| {
        let first = line[..point].char_indices().nth_back(context - 1);
        first.map_or(0, |it| it.0)
    };
    let after = |point: usize| {
        let next = line[point..].char_indices().nth(context);
        next.map_or(line.len(), |it| point + it.0)
    };
    let starts = std::iter::once(0).chain(points.iter().map(|it| after(*it)));
    let ends = points.iter().map(|it| before(*it)).chain([line.len()]);
    let gaps: Vec<_> = starts.zip(ends).map(|(start, end)| start..end).collect();
    gaps.into_iter().filter(|it| it.len() > GAP.len())
}

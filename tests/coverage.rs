//! Completeness and redundancy, against trying every value, and on very large matches.

use crate::harness::{folder, keel};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const HEADER: &str =
    "default Order dec\n$include <prelude.sail>\nenum colour = {Red, Green, Blue}\n";
const COLOURS: [&str; 3] = ["Red", "Green", "Blue"];
const TYPE: &str = "(option(colour), bits(3), range(0, 3))";

/// The line and the text of each diagnostic.
fn diagnostics(body: &str) -> Vec<(usize, String)> {
    let folder = folder(&[("a.sail", &format!("{HEADER}{body}"))]);
    let output = keel(folder.path())
        .args(["--message-format", "short", "a.sail"])
        .run();
    assert_eq!(output.status, Some(0), "{}{}", output.stdout, output.stderr);
    let lines = output.stdout.lines().chain(output.stderr.lines());
    let located = |line: &str| {
        let (number, rest) = line.strip_prefix("a.sail:")?.split_once(':')?;
        Some((
            number.parse::<usize>().ok()? - HEADER.lines().count(),
            rest.to_owned(),
        ))
    };
    lines.filter_map(located).collect()
}

/// A colour of 3 is `None()`.
type Value = (usize, u8, u8);

#[derive(Clone, Debug)]
struct Case {
    /// 4 is `Some(_)`, and above that is `_`.
    colour: usize,
    mask: u8,
    bits: u8,
    /// Up to 3 a literal, up to 6 a guard, and above that `_`.
    number: u8,
}

impl Case {
    fn takes(&self, (colour, bits, number): Value) -> bool {
        (self.colour == colour || self.colour == 4 && colour < 3 || self.colour > 4)
            && (bits ^ self.bits) & self.mask == 0
            && match self.number {
                0..=3 => number == self.number,
                4..=6 => number > self.number - 4,
                _ => true,
            }
    }

    fn written(&self) -> String {
        let colour = match self.colour {
            0..=2 => format!("Some({})", COLOURS[self.colour]),
            3 => "None()".to_owned(),
            4 => "Some(_)".to_owned(),
            _ => "_".to_owned(),
        };
        let bit = |at: u8| match self.mask >> at & 1 {
            0 => "(_ : bits(1))".to_owned(),
            _ => format!("0b{}", self.bits >> at & 1),
        };
        let bits = [2, 1, 0].map(bit).join(" @ ");
        match self.number {
            0..=3 => format!("({colour}, {bits}, {}) => (),\n", self.number),
            4..=6 => format!("({colour}, {bits}, n) if n > {} => (),\n", self.number - 4),
            _ => format!("({colour}, {bits}, _) => (),\n"),
        }
    }
}

fn values() -> impl Iterator<Item = Value> {
    (0..4).flat_map(|colour| (0..32).map(move |rest| (colour, rest / 4, rest % 4)))
}

/// Whether `example`, in which `_` is any value, stands for `value`.
fn shows(example: &str, (colour, bits, number): Value) -> bool {
    let colour = COLOURS
        .get(colour)
        .map_or("None()".to_owned(), |it| format!("Some({it})"));
    let own = [colour, format!("0b{bits:03b}"), number.to_string()];
    let parts = example.get(1..example.len() - 1).unwrap_or("_").split(", ");
    parts.zip(own).all(|(part, own)| {
        part == "_" || part == own || part == "Some(_)" && own.starts_with("Some")
    })
}

fn matches() -> impl Strategy<Value = Vec<Vec<Case>>> {
    let case =
        (0..10usize, 0..8u8, 0..8u8, 0..8u8, 0..14u8).prop_map(|(colour, a, b, bits, number)| {
            Case {
                colour,
                mask: a & b,
                bits,
                number,
            }
        });
    prop::collection::vec(prop::collection::vec(case, 1..14), 100)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 4, max_shrink_iters: 0, failure_persistence: None, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn warnings_agree_with_trying_every_value(matches in matches()) {
        let written = |(at, cases): (usize, &Vec<Case>)| {
            let cases: String = cases.iter().map(Case::written).collect();
            format!("function f{at}(x : {TYPE}, _ : unit) -> unit = match x {{\n{cases}}}\n")
        };
        let functions: Vec<String> = matches.iter().enumerate().map(written).collect();
        let found = diagnostics(&functions.concat());
        let on_line = |line: usize| found.iter().find(|(at, _)| *at == line).map(|(_, text)| text);
        let mut head = 1;
        for (cases, function) in matches.iter().zip(&functions) {
            let taker = |value| cases.iter().position(|case| case.takes(value));
            let is_complete = values().all(|value| taker(value).is_some());
            assert_eq!(on_line(head).is_none(), is_complete, "{function}");
            if let Some(example) = on_line(head).and_then(|text| text.split('`').nth(3)) {
                let shown: Vec<_> = values().filter(|value| shows(example, *value)).collect();
                assert!(!shown.is_empty(), "{example} in {function}");
                assert!(shown.iter().all(|value| taker(*value).is_none()), "{example} in {function}");
            }
            for at in 0..cases.len() {
                let is_used = values().any(|value| taker(value) == Some(at));
                assert!(!is_used || on_line(head + 1 + at).is_none(), "case {at} in {function}");
            }
            head += function.lines().count();
        }
    }
}

#[test]
fn the_one_gap_among_ten_thousand_cases_is_found() {
    let cases = (0..10_000).filter(|number| *number != 7_777);
    let cases: String = cases.map(|number| format!("{number} => (),\n")).collect();
    let found = diagnostics(&format!(
        "function f(x : range(0, 9999)) -> unit = match x {{{cases}}}\n"
    ));
    assert!(
        matches!(&found[..], [(1, text)] if text.ends_with("`7777`")),
        "{found:?}"
    );
}

/// Eleven pigeons cannot sit alone in ten holes, but no splitting shows that in little time.
#[test]
fn a_match_that_is_too_hard_gets_no_warning() {
    const HOLES: usize = 10;
    const WIDTH: usize = (HOLES + 1) * HOLES;
    let case = |places: Vec<usize>, truth: &str| {
        let parts: Vec<_> = (0..WIDTH)
            .map(|at| if places.contains(&at) { truth } else { "_" })
            .collect();
        format!("[{}] => (),\n", parts.join(", "))
    };
    let homeless =
        (0..=HOLES).map(|pigeon| case((pigeon * HOLES..(pigeon + 1) * HOLES).collect(), "false"));
    let shared = (0..WIDTH).flat_map(|a| {
        (a + HOLES..WIDTH)
            .step_by(HOLES)
            .map(move |b| case(vec![a, b], "true"))
    });
    let cases: String = homeless.chain(shared).collect();
    let function = format!("function f(x : vector({WIDTH}, bool)) -> unit = match x {{{cases}}}\n");
    assert_eq!(diagnostics(&function), []);
}

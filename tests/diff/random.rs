//! Seeded edits of bodies and of declarations. What `keel diff` calls the same must run the same.

use crate::harness::{folder, keel, root};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

/// Each is tried on one occurrence. Some keep the meaning, and some do not check.
const EDITS: [(&str, &str); 20] = [
    (" + ", " - "),
    (" & ", " | "),
    (" == ", " != "),
    ("0b0 @", "0b1 @"),
    ("== 0b1", "!= 0b0"),
    ("0x0000", "0x0001"),
    ("X(ra)", "X(rd)"),
    ("X(base)", "(X(base) | 0x0000)"),
    ("X(rd)", "X(rd & rd)"),
    ("sign_extend(", "zero_extend("),
    ("zero_extend(offset)", "sign_extend(offset)"),
    ("[3 .. 0]", "[4 .. 1]"),
    ("[Zero]", "[Carry]"),
    ("(a & b)", "(b & a)"),
    ("xor_vec(a, b)", "((a | b) - (a & b))"),
    ("r != 0b000", "r != 0b001"),
    ("r != 0b000", "unsigned(r) > 0"),
    ("Zero     : 2", "Zero     : 1"),
    ("PC + sign", "PC + 0x0000 + sign"),
    ("if condition then 0b1", "if condition then 0b0"),
];
const FILES: [&str; 3] = ["prelude.sail", "state.sail", "instructions.sail"];

/// The lines that the probe prints, or `None` if the model does not check.
fn probed(place: &Path) -> Option<Vec<String>> {
    let probe = root().join("tests/diff/probe.sail");
    let output = keel(place).args(["run"]).args(FILES).args([probe]).run();
    (output.status == Some(0)).then(|| output.stdout.lines().map(str::to_owned).collect())
}

#[test]
fn what_is_the_same_after_a_random_edit_runs_the_same() {
    let example = root().join("sail-examples/dinghy");
    let texts = FILES.map(|it| fs::read_to_string(example.join(it)).unwrap());
    let mut places = Vec::new();
    for (file, text) in texts.iter().enumerate() {
        for edit in EDITS {
            places.extend(text.match_indices(edit.0).map(|it| (file, it.0, edit)));
        }
    }
    let mut dice = TestRng::from_seed(RngAlgorithm::ChaCha, &[3; 32]);
    let chosen: Vec<_> = (0..36)
        .map(|_| places.swap_remove(dice.next_u32() as usize % places.len()))
        .collect();
    let expected = probed(&example).unwrap();
    let judge = |&(file, at, (from, to)): &(usize, usize, (&str, &str))| {
        let mut texts = texts.clone();
        texts[file].replace_range(at..at + from.len(), to);
        let place = folder(&[0, 1, 2].map(|it| (FILES[it], &*texts[it])));
        let found = probed(place.path())?;
        let output = keel(&place)
            .args(["diff", "--only", "execute", "--base-dir"])
            .args([&example])
            .args(FILES)
            .run();
        let pairs = expected.iter().zip(&found).filter(|it| it.0 != it.1);
        for name in pairs.map(|it| it.0.split(' ').next().unwrap()) {
            let verdict = format!("differs   {name}\n");
            assert!(
                output.stdout.contains(&verdict),
                "`{from}` to `{to}` at {at}: {output:?}"
            );
        }
        assert!(matches!(output.status, Some(0 | 1)), "{output:?}");
        Some(output.status == Some(0))
    };
    let are_same: Vec<bool> = chosen.par_iter().filter_map(judge).collect();
    let harmless = are_same.iter().filter(|it| **it).count();
    assert!(
        harmless >= 5 && are_same.len() - harmless >= 10,
        "{are_same:?}"
    );
}

/// Edits of `declarations.sail`. Each makes all its replacements.
const REDECLARATIONS: [&[(&str, &str)]; 22] = [
    &[("width : Int = 2", "width : Int = 3")],
    &[("width : Int = 2", "width : Int = 1 + 1")],
    &[("choice = range(0, 3)", "choice = range(4, 7)")],
    &[("value : choice", "value : range(8, 9)")],
    &[("0 <= 'n <= 3", "4 <= 'n <= 7")],
    &[("0 <= 'n <= 3", "0 <= 'n <= 7")],
    &[("Red, Green, Blue", "Blue, Green, Red")],
    &[("Red, Green, Blue", "Red, Green, Blue, White")],
    &[("Low : 1 .. 0, High : 3 .. 2", "Low : 3 .. 2, High : 1 .. 0")],
    &[("Low : 1 .. 0, High : 3 .. 2", "High : 3 .. 2, Low : 1 .. 0")],
    &[("x : bits(2), y : bits(2)", "y : bits(2), x : bits(2)")],
    &[
        ("y : bits(2) }", "y : bits(2), z : bits(2) }"),
        ("y = b }", "y = b, z = b }"),
        ("y = 0b00 }", "y = 0b00, z = a }"),
    ],
    &[("offset : bits(2) = 0b01", "offset : bits(2) = 0b11")],
    &[("(left, right)", "(right, left)")],
    &[("level : range(0, 3)", "level : range(4, 7)")],
    &[("\"and_vec\"", "\"or_vec\"")],
    &[
        ("range(0, 1) = 0", "range(2, 3) = 2"),
        ("'a = range(0, 1)", "'a = range(2, 3)"),
    ],
    &[("Failed(\"early\")", "Failed(\"late\")")],
    &[("total", "sum_so_far")],
    &[("total", "sum_so_far"), ("= a + a", "= a + a + a")],
    &[("sum = sum + b", "sum = b + sum")],
    &[("i from 1", "i from 0")],
];

/// The word of each function's line.
fn verdicts(place: &Path, flags: &str) -> BTreeMap<String, String> {
    let words = format!("diff --base-dir old m.sail --max-work 5 {flags}");
    let output = keel(place).args(words.split_whitespace()).run();
    let lines = output.stdout.lines().filter_map(|it| it.split_once(' '));
    lines
        .map(|(word, name)| (name.trim().to_owned(), word.to_owned()))
        .collect()
}

#[test]
fn what_is_the_same_after_an_edit_of_declarations_runs_the_same() {
    let original = fs::read_to_string(root().join("tests/diff/declarations.sail")).unwrap();
    let table = |place: &Path, file: &str| {
        let output = keel(place)
            .args(["run", file])
            .args([root().join("tests/diff/table.sail")])
            .run();
        assert_eq!(output.status, Some(0), "{output:?}");
        output.stdout
    };
    let before = table(root(), "tests/diff/declarations.sail");
    let mut dice = TestRng::from_seed(RngAlgorithm::ChaCha, &[5; 32]);
    let mut draw = || REDECLARATIONS[dice.next_u32() as usize % REDECLARATIONS.len()];
    let mixed: Vec<_> = (0..6).map(|_| [draw(), draw(), draw()].to_vec()).collect();
    let judge = |edits: Vec<&[(&str, &str)]>| {
        let mut text = original.clone();
        for edit in &edits {
            if edit.iter().all(|it| text.contains(it.0)) {
                edit.iter()
                    .for_each(|(from, to)| text = text.replace(from, to));
            }
        }
        assert_ne!(text, original, "{edits:?}");
        let place = folder(&[("m.sail", &text), ("old/m.sail", &original)]);
        let now = table(place.path(), "m.sail");
        let [short, long] = ["", "--all --solver-only"].map(|it| verdicts(place.path(), it));
        for (name, _) in short.iter().filter(|it| it.1 == "same") {
            assert_eq!(long[name], "same", "{edits:?}: `{name}` took a shortcut");
        }
        let changed: Vec<_> = before
            .lines()
            .zip(now.lines())
            .filter(|it| it.0 != it.1)
            .collect();
        for name in changed.iter().map(|it| it.0.split(' ').next().unwrap()) {
            let words = [&*short[name], &*long[name]];
            assert_eq!(words, ["differs"; 2], "{edits:?}: `{name}` runs otherwise");
        }
        changed.is_empty()
    };
    let all = REDECLARATIONS
        .map(|it| vec![it])
        .into_par_iter()
        .chain(mixed);
    let run_alike: Vec<bool> = all.map(judge).collect();
    let harmless = run_alike.iter().filter(|it| **it).count();
    assert!(
        harmless >= 5 && run_alike.len() - harmless >= 12,
        "{run_alike:?}"
    );
}

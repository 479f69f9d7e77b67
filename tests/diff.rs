//! `keel diff` with git, on long reports, and against runs. What it decides is tested in `ui/diff`.

use crate::harness::{Output, command, folder, keel, root};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use rayon::prelude::*;
use std::fs;
use std::path::Path;

const PRELUDE: &str = "default Order dec\n$include <prelude.sail>\n";

fn git(place: &Path, words: &str) -> String {
    let settings = "-c user.name=test -c user.email=test@example.com -c commit.gpgsign=false -c protocol.file.allow=always";
    let output: Output = command("git", place)
        .args(settings.split(' ').chain(words.split(' ')))
        .output()
        .unwrap()
        .into();
    assert_eq!(output.status, Some(0), "{}", output.stderr);
    output.stdout
}

fn commit(place: &Path) {
    for words in ["init -q", "add -A", "commit -qm start"] {
        git(place, words);
    }
}

fn diff(place: impl AsRef<Path>, words: &str) -> Output {
    let flags = ["diff", "--message-format", "short"];
    keel(place).args(flags).args(words.split(' ')).run()
}

fn limited(most: u32) -> String {
    format!("{PRELUDE}function fits(x : int) -> bool = x < {most}\n")
}

#[test]
fn git_gives_the_old_revision_and_the_work_tree_is_left_alone() {
    let main = "$include \"gone/limit.sail\"\n";
    let place = folder(&[
        ("model/main.sail", main),
        ("model/gone/limit.sail", &limited(8)),
    ]);
    commit(place.path());
    let model = place.path().join("model");
    assert_eq!(diff(&model, "--base HEAD main.sail").status, Some(0));

    fs::remove_dir_all(model.join("gone")).unwrap();
    fs::write(model.join("main.sail"), limited(9)).unwrap();
    let before = git(place.path(), "status --porcelain");
    let whole = model.join("main.sail").display().to_string();
    for (from, file) in [
        (&*model, "main.sail"),
        (place.path(), "model/main.sail"),
        (root(), &*whole),
    ] {
        let output = diff(from, &format!("--base HEAD {file}"));
        assert!(
            output.stderr.contains("`fits` has changed for x = 8"),
            "{output:?}"
        );
    }
    let human = keel(&model)
        .args(["diff", "--base", "HEAD", "main.sail"])
        .run();
    assert!(human.stderr.contains("HEAD:gone/limit.sail:3"), "{human:?}");
    assert_eq!(git(place.path(), "status --porcelain"), before);
}

#[test]
fn a_submodule_is_read_at_the_commit_that_was_pinned() {
    let (inner, outer) = (folder(&[("m.sail", &limited(8))]), folder(&[("notes", "")]));
    commit(inner.path());
    commit(outer.path());
    git(
        outer.path(),
        &format!("submodule -q add {} base", inner.path().display()),
    );
    git(outer.path(), "commit -qm pin");
    let base = outer.path().join("base");
    fs::write(base.join("m.sail"), limited(9)).unwrap();
    git(&base, "commit -qam move");
    assert_eq!(
        diff(outer.path(), "--base HEAD base/m.sail").status,
        Some(1)
    );
}

#[test]
fn a_wrong_call_compares_nothing() {
    let place = folder(&[
        ("new/m.sail", &limited(8)),
        ("old/m.sail", &limited(9)),
        ("outside.sail", &limited(8)),
    ]);
    commit(place.path());
    fs::write(place.path().join("new/later.sail"), limited(8)).unwrap();
    let outside = format!(
        "--base-dir ../old {}",
        place.path().join("outside.sail").display()
    );
    for (words, says) in [
        ("m.sail", "--base"),
        ("--base nowhere m.sail", "no revision `nowhere`"),
        ("--base-dir ../none m.sail", "is not a folder"),
        ("--base HEAD later.sail", "in the old revision"),
        ("--base-dir ../old --only fit m.sail", "did you mean `fits`"),
        (
            "--base-dir ../old --accept fit m.sail",
            "did you mean `fits`",
        ),
        (&outside, "relative path"),
    ] {
        let output = diff(place.path().join("new"), words);
        assert_eq!(output.status, Some(2), "{words}: {output:?}");
        assert!(output.stderr.contains(says), "{words}: {output:?}");
    }
}

#[test]
fn each_revision_has_its_own_configuration() {
    let model = format!("{PRELUDE}function width() -> int = config width\n");
    let files = [
        ("m.sail", &*model),
        ("old/m.sail", &*model),
        ("c.json", r#"{"width": 8}"#),
    ];
    let place = folder(&files);
    let words = "--base-dir old --config c.json m.sail";
    assert_eq!(diff(&place, words).status, Some(0));
    fs::write(place.path().join("old/c.json"), r#"{"width": 4}"#).unwrap();
    assert_eq!(diff(&place, words).status, Some(1));
}

#[test]
fn a_change_that_reaches_much_fits_one_screen() {
    let model = |step: u32| {
        let clause = |n| {
            format!(
                "union clause op = I{n} : unit\nfunction clause execute I{n}() = PC = next(PC) + {n}\n"
            )
        };
        let clauses: String = (0..200).map(clause).collect();
        format!(
            "{PRELUDE}register PC : int\nfunction next(at : int) -> int = at + {step}\n\
             scattered union op\nval execute : op -> unit\nscattered function execute\n{clauses}"
        )
    };
    let place = folder(&[("m.sail", &model(2)), ("old/m.sail", &model(4))]);
    let output = diff(&place, "--base-dir old m.sail");
    let expected = "differs   next\n          reaches execute/{I0, I1, I2, I3, I4, I5, and 194 more}\n1 differs, 200 reached\n";
    assert_eq!((output.status, &*output.stdout), (Some(1), expected));
    assert_eq!(
        diff(&place, "--base-dir old m.sail --accept next").status,
        Some(0)
    );
    let all = keel(&place)
        .args("diff --base-dir old m.sail --all --message-format junit".split(' '))
        .run();
    assert!(all.stdout.contains(r#"failures="201""#), "{all:?}");
}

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

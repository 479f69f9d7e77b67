//! The front end on input that does not fit in a UI test: huge, oddly saved, or mangled.

use crate::harness::{Output, folder, keel, root};
use std::path::Path;

const PRELUDE: &str = "default Order dec\n$include <prelude.sail>\n";

fn check(folder: &Path, arguments: &[&str]) -> Output {
    keel(folder)
        .args(["check", "--message-format", "short"])
        .args(arguments)
        .run()
}

fn check_text(text: &str) -> Output {
    check(
        folder(&[("a.sail", &format!("{PRELUDE}{text}"))]).path(),
        &["a.sail"],
    )
}

fn printed(output: &Output) -> String {
    format!("{}{}", output.stdout, output.stderr)
}

#[track_caller]
fn assert_clean(output: &Output) {
    assert_eq!(output.status, Some(0), "{}", printed(output));
}

#[track_caller]
fn assert_one_error(output: &Output, part: &str) {
    let text = printed(output);
    assert_eq!(
        (output.status, text.matches("error[").count()),
        (Some(1), 1),
        "{text}"
    );
    assert!(text.contains(part), "{text}");
}

fn wrapped(open: &str, middle: &str, close: &str, count: usize) -> String {
    format!("{}{middle}{}", open.repeat(count), close.repeat(count))
}

#[test]
fn deep_nesting_of_every_sort_is_refused() {
    let deep = |open, middle, close| wrapped(open, middle, close, 30_000);
    for text in [
        format!("let x = {}", wrapped("(", "1", ")", 500_000)),
        format!("let x = {}", wrapped("", "1", " + 1", 300_000)),
        format!("let x = {}", deep("0b1 @ ", "0b1", "")),
        format!("let x = {}", deep("if true then 1 else ", "1", "")),
        format!("let x = {}", deep("throw ", "1", "")),
        format!("let x = {}", deep("", "y", ".f")),
        format!("let x = [y with {}]", deep("0 = 1, ", "", "")),
        format!("let {} = 1", deep("", "x", " : int")),
        format!("function f() -> unit = {} = 1", deep("", "y", "[0]")),
        format!("type t : Int = {}", deep("", "1", " * 1")),
    ] {
        assert_one_error(
            &check_text(&text),
            "error[limit-exceeded]: this is nested more than",
        );
    }
}

#[test]
fn length_is_not_depth() {
    assert_clean(&check_text(&format!(
        "let x = {}",
        wrapped("(", "1", ")", 20_000)
    )));
    assert_clean(&check_text(&format!(
        "type t : Int = {}",
        wrapped("", "1", " + 1", 20_000)
    )));
    assert_clean(&check_text(&format!(
        "let x = {}",
        wrapped("let _ = () in ", "1", "", 30_000)
    )));
    assert_clean(&check_text(&format!(
        "let x = {{ {} }}",
        wrapped("(); ", "1", "", 30_000)
    )));
}

#[test]
fn nested_chains_of_comparisons_cannot_multiply() {
    let text = format!("let x = {}", wrapped("0 < (", "1", ") < 2", 60));
    assert_one_error(&check_text(&text), "error[limit-exceeded]");
}

#[test]
fn numbers_have_a_limit() {
    assert_clean(&check_text(&format!("let x = {}", "9".repeat(20_000))));
    assert_one_error(
        &check_text(&format!("let x = {}", "9".repeat(20_001))),
        "more than 20000 digits",
    );
}

#[test]
fn includes_have_limits() {
    let tower = |height: usize, copies: usize| {
        let storey = |n| {
            (
                format!("{n}.sail"),
                format!("$include \"{}.sail\"\n", n + 1).repeat(copies * usize::from(n < height)),
            )
        };
        let files: Vec<_> = (0..=height).map(storey).collect();
        let files: Vec<_> = files
            .iter()
            .map(|(name, text)| (&**name, &**text))
            .collect();
        check(folder(&files).path(), &["0.sail"])
    };
    assert_clean(&tower(200, 1));
    assert_one_error(&tower(201, 1), "nested more than 200 deep");
    assert_one_error(&tower(60, 2), "more than 100000 includes");
}

#[test]
fn project_files_have_limits() {
    let doubling: String = (1..60)
        .map(|n| format!("variable v{n} = [$v{0}, $v{0}]\n", n - 1))
        .collect();
    for text in [
        wrapped("m {", "", "}", 100_000),
        format!("variable v = {}", wrapped("[", "", "]", 100_000)),
        format!("variable v0 = x\n{doubling}"),
    ] {
        let folder = folder(&[("a.sail_project", &text)]);
        assert_one_error(&check(folder.path(), &[]), "error[limit-exceeded]");
    }
}

#[test]
fn the_way_that_files_are_saved_changes_nothing() {
    let files = [
        (
            "a.sail_project",
            "// é\nm {\n\tfiles \"my model.sail\", empty.sail\n}",
        ),
        (
            "my model.sail",
            "$option --config c.json\n/* é */\tlet x : unit = \"é\"\ntype n : Int = config n /* é */",
        ),
        ("empty.sail", ""),
        ("c.json", "{\n\"n\": 1, \"é\": 2\n}"),
    ];
    let ways: [fn(&str) -> Vec<u8>; 4] = [
        |text| format!("\u{FEFF}{}", text.replace('\n', "\r\n")).into(),
        |text| text.chars().map(|c| c as u8).collect(),
        |text| {
            format!("\u{FEFF}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
        |text| {
            format!("\u{FEFF}{text}")
                .encode_utf16()
                .flat_map(u16::to_be_bytes)
                .collect()
        },
    ];
    let folder = folder(&files);
    let plain = check(folder.path(), &[]);
    assert_one_error(&plain, "my model.sail:2:24: error[type-mismatch]");
    for save in ways {
        for (name, text) in files {
            std::fs::write(folder.path().join(name), save(text)).unwrap();
        }
        assert_eq!(check(folder.path(), &[]), plain);
    }
}

#[test]
fn only_a_line_comment_of_the_older_sail_needs_a_last_newline() {
    assert_clean(&check_text("let x = 1 // one"));
    assert_clean(&check_text("$ifndef A\nlet x = 1 // one\n$endif"));
    assert_one_error(
        &check(
            folder(&[("a.sail", "let x = 1 // one")]).path(),
            &["--sail-version", "0.19", "a.sail"],
        ),
        "a.sail:1:11: error[syntax]",
    );
}

#[test]
fn a_configuration_must_suit_its_abstract_types() {
    let with = |json: &str, flags: &[&str]| {
        let model = "type n : Int = config sizes.n\ntype wide : Bool";
        let folder = folder(&[("a.sail", model), ("c.json", json)]);
        check(
            folder.path(),
            &[&["a.sail", "--config", "c.json"], flags].concat(),
        )
    };
    assert_clean(&with(
        r#"{ "sizes": { "n": 8 } }"#,
        &["--instantiate", "wide=true"],
    ));
    assert_one_error(
        &with(r#"{ "sizes": { "n": true } }"#, &[]),
        "must be an integer",
    );
    assert_one_error(
        &with(r#"{ "sizes": { "n": 8 } }"#, &["--instantiate", "wide=8"]),
        "a.sail:2:6",
    );
    assert_one_error(
        &with("{\n  \"sizes\" 8 }", &[]),
        "c.json:2:11: error[syntax]",
    );
}

/// Truncates and splices the UI tests, the same way on every run.
#[test]
fn mangled_files_get_a_verdict() {
    let mut state = 0x2545_F491_4F6C_DD1D_u64;
    let mut below = move |bound: usize| {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (state >> 33) as usize % (bound + 1)
    };
    for (topic, extension) in [
        ("syntax", "sail"),
        ("kinds", "sail"),
        ("project", "sail_project"),
    ] {
        let entries = std::fs::read_dir(root().join("tests/ui").join(topic)).unwrap();
        let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
        paths.retain(|path| path.extension().is_some_and(|it| it == extension));
        paths.sort();
        let texts: Vec<Vec<u8>> = paths
            .iter()
            .map(|path| std::fs::read(path).unwrap())
            .collect();
        let (folder, name) = (folder(&[]), format!("mangled.{extension}"));
        for text in &texts {
            let other = &texts[below(texts.len() - 1)];
            let mangled = [&text[..below(text.len())], &other[below(other.len())..]].concat();
            std::fs::write(folder.path().join(&name), &mangled).unwrap();
            let output = keel(folder.path()).args([&name]).run();
            let input = String::from_utf8_lossy(&mangled);
            assert!(
                matches!(output.status, Some(0 | 1)),
                "{input}\n{}",
                output.stderr
            );
        }
    }
}

#[test]
fn a_fault_at_the_end_of_a_long_condition_is_found() {
    let tests: Vec<_> = (0..300).map(|n| format!("x > {n}")).collect();
    let text = format!(
        "function f(x : int) -> bool = {} & x + 0x0 > 0\n",
        tests.join(" & ")
    );
    assert_one_error(&check_text(&text), "error[no-overload]");
}

#[test]
fn a_fault_under_many_lets_and_operators_is_found() {
    let body = format!("{}0x0{}", "x + (let y = x in ".repeat(40), ")".repeat(40));
    let text = format!("function f(x : bits(8)) -> bits(8) = {body}\n");
    assert_one_error(&check_text(&text), "error[width-mismatch]");
}

#[test]
fn repeated_squaring_of_a_constant_meets_a_limit() {
    let text = format!(
        "function f() -> nat = {{ let x = 3; {} x }}\n",
        "let x = x * x; ".repeat(100)
    );
    assert_one_error(&check_text(&text), "error[limit-exceeded]");
}

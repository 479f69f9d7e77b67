//! Which specification a file belongs to, and what is pushed for it.

use super::{Editor, PRELUDE, dinghy};
use crate::harness::{folder, keel};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

const NONE: [&str; 0] = [];
const ALONE: &str = "no `.sail_project` or `keel.toml` lists this file, so it is checked alone";
const BYTE: &str = "default Order dec\n$include <prelude.sail>\ntype byte = bits(8)\n";
const USER: &str = "let zero : byte = 0x00\n";
const PROJECT: &str = "all { files types.sail, user.sail }";

#[test]
fn unsaved_text_is_checked_with_every_file_that_it_affects() {
    let mut editor = Editor::start(&[
        ("m.sail_project", PROJECT),
        ("types.sail", BYTE),
        ("user.sail", USER),
    ]);
    editor.open("types.sail");
    assert_eq!(editor.problems(), NONE);
    editor.replace("types.sail", "8", "4");
    assert_eq!(editor.problems(), ["user.sail:1 width-mismatch"]);
    editor.assert_agrees_with_check();
    editor.open("user.sail");
    editor.close("types.sail");
    assert_eq!(editor.problems(), NONE);
}

#[test]
fn closing_the_last_file_clears_its_diagnostics() {
    let mut editor = Editor::with("let x : bits(8) = 0x0");
    assert_eq!(editor.problems(), ["a.sail:3 width-mismatch"]);
    editor.close("a.sail");
    assert_eq!(editor.problems(), NONE);
}

#[test]
fn a_project_is_found_anywhere_below_the_root() {
    let mut editor = Editor::start(&[
        ("other.sail_project", "other { files types.sail }"),
        (
            "build/deep/m.sail_project",
            r#"all { files "../../types.sail", "../../src/user.sail" }"#,
        ),
        ("types.sail", BYTE),
        ("src/user.sail", USER),
    ]);
    editor.open("src/user.sail");
    assert_eq!(editor.problems(), NONE);
}

#[test]
fn an_included_file_belongs_to_the_project() {
    let main = format!("{BYTE}$include \"user.sail\"\n");
    let mut editor = Editor::start(&[
        ("m.sail_project", "all { files main.sail }"),
        ("main.sail", &main),
        ("user.sail", USER),
    ]);
    editor.open("user.sail");
    editor.open("main.sail");
    assert_eq!(editor.problems(), NONE);
    editor.replace("main.sail", "$include \"user.sail\"", "");
    assert_eq!(
        editor.problems(),
        [
            "user.sail:1 unknown-name".to_owned(),
            format!("user.sail:1 {ALONE}")
        ]
    );
    editor.replace("main.sail", "bits(8)", "bits(8)\n$include \"user.sail\"");
    assert_eq!(editor.problems(), NONE);
}

#[test]
fn a_file_that_is_not_yet_saved_is_checked() {
    let mut editor = Editor::start(&[("m.sail_project", PROJECT), ("types.sail", BYTE)]);
    editor.open("user.sail");
    editor.splice("user.sail", 0..0, "let zero : byte = 0x0");
    assert_eq!(editor.problems(), ["user.sail:1 width-mismatch"]);
}

#[test]
fn a_manifest_outranks_a_project_and_gives_its_flags() {
    let user = "function f() -> unit = { x = 1; () }\nfunction g(b : bool) -> int = match b { true => 1 }\n";
    let mut editor = Editor::start(&[
        (
            "keel.toml",
            "args = ['--strict-var', '--allow', 'incomplete-match', 'm.sail_project']",
        ),
        ("m.sail_project", PROJECT),
        ("types.sail", BYTE),
        ("user.sail", user),
    ]);
    editor.open("user.sail");
    assert_eq!(editor.problems(), ["user.sail:1 bad-assignment"]);
    editor.assert_agrees_with_check();
}

#[test]
fn a_bare_check_reads_the_manifest() {
    let check = |manifest, words: &[&str]| {
        let home = folder(&[
            ("keel.toml", manifest),
            ("types.sail", BYTE),
            ("user.sail", USER),
        ]);
        let ran = keel(home.path()).args(words).run();
        (ran.status.unwrap(), ran.stderr)
    };
    let whole = "args = ['-strict_var', 'types.sail', 'user.sail']";
    assert_eq!(
        check(whole, &["check"]),
        (0, "Checked 2 files: no errors\n".to_owned())
    );
    assert_eq!(check(whole, &["verify", "--message-format", "short"]).0, 0);
    assert_eq!(check(whole, &["check", "user.sail"]).0, 1);
    for (manifest, reason) in [
        ("\nargs = [", "line 2 of `keel.toml` is not TOML"),
        ("files = []", "has the key `files`"),
        ("args = 'a.sail'", "needs a list of strings"),
        ("args = ['--strict-car']", "--strict-car"),
    ] {
        let (status, message) = check(manifest, &["check"]);
        assert!(status == 2 && message.contains(reason), "{message}");
    }
}

#[test]
fn a_broken_manifest_is_reported_until_it_is_mended() {
    let mut editor = Editor::start(&[
        ("keel.toml", "args = ['missing.sail'"),
        ("types.sail", BYTE),
    ]);
    editor.open("types.sail");
    let problems = editor.problems();
    assert!(
        problems.len() == 2 && problems.iter().all(|it| it.contains("is not TOML")),
        "{problems:?}"
    );
    std::fs::write(editor.root.join("keel.toml"), "args = ['types.sail']").unwrap();
    editor.await_problems(&NONE);
}

#[test]
fn a_broken_project_keeps_its_files() {
    let mut editor = Editor::start(&[
        ("m.sail_project", PROJECT),
        ("types.sail", BYTE),
        ("user.sail", USER),
    ]);
    editor.open("user.sail");
    editor.open("m.sail_project");
    editor.replace("m.sail_project", "}", "");
    assert_eq!(editor.problems(), ["m.sail_project:1 syntax"]);
}

#[test]
fn changes_on_disk_are_followed() {
    let mut editor = Editor::start(&[("types.sail", BYTE), ("user.sail", USER)]);
    editor.open("user.sail");
    editor.await_problems(&["user.sail:1 unknown-name", &format!("user.sail:1 {ALONE}")]);
    std::fs::write(editor.root.join("m.sail_project"), PROJECT).unwrap();
    editor.await_problems(&NONE);
    std::fs::write(editor.root.join("types.sail"), BYTE.replace('8', "16")).unwrap();
    editor.await_problems(&["user.sail:1 width-mismatch"]);
    std::fs::remove_file(editor.root.join("types.sail")).unwrap();
    editor.await_problems(&["m.sail_project:1 bad-project"]);
}

#[test]
fn a_change_of_the_configuration_is_followed() {
    let model = format!("{PRELUDE}let wide : bool = config wide\n");
    let mut editor = Editor::start(&[
        ("keel.toml", "args = ['--config', 'c.json', 'a.sail']"),
        ("c.json", r#"{"wide": true}"#),
        ("a.sail", &model),
    ]);
    editor.open("a.sail");
    assert_eq!(editor.problems(), NONE);
    std::fs::write(editor.root.join("c.json"), r#"{"wide": 3}"#).unwrap();
    editor.await_problems(&["c.json:1 bad-config"]);
}

#[test]
fn columns_count_utf16_units_and_every_line_end_ends_a_line() {
    let mut editor = Editor::with("/* a\rb\r\n😀é */ let x : bits(8) = 0x0\r\n");
    editor.settle();
    let range = &editor.shown[&editor.uri("a.sail")][0]["range"];
    assert_eq!(
        range["start"],
        serde_json::json!({"line": 4, "character": 25})
    );
}

#[test]
fn optional_warnings_are_hints_unless_they_are_asked_for() {
    let model = format!("{PRELUDE}function f() -> int = {{ let idle = 1; 2 }}\n");
    for (flags, severity) in [
        ("", Some(4)),
        ("'--warn', 'lints',", Some(2)),
        ("'--allow', 'unused-variable',", None),
    ] {
        let mut editor = Editor::start(&[
            ("keel.toml", &format!("args = [{flags} 'a.sail']")),
            ("a.sail", &model),
        ]);
        editor.open("a.sail");
        editor.settle();
        let shown = editor.shown[&editor.uri("a.sail")].first();
        assert_eq!(shown.and_then(|it| it["severity"].as_u64()), severity);
    }
}

#[test]
fn an_edit_in_a_body_moves_the_diagnostics_below_it() {
    let mut editor =
        Editor::with("function f() -> int = {\n  1\n}\n\nfunction g(v : bits(8)) -> bit = v[8]\n");
    assert_eq!(editor.problems(), ["a.sail:7 unproved-constraint"]);
    editor.replace("a.sail", "  1", "  /* é */\n  true");
    assert_eq!(
        editor.problems(),
        ["a.sail:8 unproved-constraint", "a.sail:5 type-mismatch"]
    );
    editor.assert_agrees_with_check();
}

#[test]
fn an_edited_body_gets_the_advice_that_a_full_check_gives() {
    let mut editor = Editor::with("function f(v : bits(8)) -> bits(8) = {\n  v\n}\n");
    editor.settle();
    editor.replace("a.sail", "  v", "  v @ v");
    editor.assert_agrees_with_check();
    let message = &editor.shown[&editor.uri("a.sail")][0]["message"];
    assert!(message.as_str().unwrap().contains("help: "), "{message}");
}

#[test]
fn what_a_body_does_to_other_definitions_is_found_after_a_pause() {
    let mut editor =
        Editor::with("register r : int\nfunction f() -> int = {\n  1\n}\n\nlet x = f()\n");
    assert_eq!(editor.problems(), NONE);
    editor.replace("a.sail", "  1", "  r");
    editor.await_problems(&["a.sail:8 side-effect"]);
}

#[test]
fn random_edits_give_the_diagnostics_of_a_fresh_check() {
    const FILES: [&str; 4] = [
        "prelude.sail",
        "state.sail",
        "instructions.sail",
        "step.sail",
    ];
    const WORDS: [&str; 16] = [
        "",
        "",
        " ",
        "1",
        "7",
        "rd",
        "nowhere",
        "0b0 @ ",
        "(",
        "}",
        "\r\n",
        "\r\n\r\n",
        "/* é😀 */",
        "😀",
        "\"λ\"",
        " + 1",
    ];
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[7; 32]);
    let mut below = |bound: usize| random.next_u32() as usize % bound;
    let mut editor = dinghy();
    for name in FILES {
        editor.open(name);
        let text = editor.texts[name].clone();
        editor.splice(name, 0..text.len(), &text.replace('\n', "\r\n"));
    }
    let (mut undo, mut faulty) = (Vec::new(), 0);
    for _ in 0..120 {
        if !undo.is_empty() && below(5) < 1 + undo.len() {
            let (name, range, old): (&str, _, String) = undo.pop().unwrap();
            editor.splice(name, range, &old);
        } else {
            let name = FILES[below(FILES.len())];
            let text = &editor.texts[name];
            let is_place = |at: &usize| text.is_char_boundary(*at) && !text[..*at].ends_with('\r');
            let start = (0..=below(text.len())).rfind(is_place).unwrap();
            let end = (start..=text.len().min(start + below(4)))
                .rfind(is_place)
                .unwrap();
            let word = WORDS[below(WORDS.len())];
            undo.push((name, start..start + word.len(), text[start..end].to_owned()));
            editor.splice(name, start..end, word);
        }
        editor.assert_agrees_with_check();
        faulty += usize::from(!editor.listed().is_empty());
    }
    assert!((20..115).contains(&faulty), "{faulty} edits leave a fault");
}

#[test]
fn a_project_of_properties_is_checked_after_the_project_that_it_needs() {
    let files = [
        (
            "proofs/p.sail_project",
            "proofs { requires all files p.sail }",
        ),
        ("proofs/p.sail", "function f() -> byte = { x = zero; x }\n"),
        ("apart/m.sail_project", "other { files o.sail }"),
        ("model/types.sail", BYTE),
        ("model/user.sail", USER),
    ];
    let mut editor = Editor::start(&files);
    editor.open("proofs/p.sail_project");
    editor.open("proofs/p.sail");
    assert_eq!(editor.problems(), ["proofs/p.sail_project:1 bad-project"]);
    let mut save = |name: &str, text: &str| {
        std::fs::write(editor.root.join(name), text).unwrap();
        editor.notify(
            "workspace/didChangeWatchedFiles",
            serde_json::json!({"changes": []}),
        );
        editor.problems()
    };
    assert_eq!(save("model/m.sail_project", PROJECT), NONE);
    let strict = save(
        "model/keel.toml",
        "args = ['--strict-var', 'm.sail_project']",
    );
    assert_eq!(strict, ["proofs/p.sail:1 bad-assignment"]);
}

#[test]
fn a_file_that_a_variable_leaves_out_is_checked_with_another_value() {
    let project =
        "variable MORE = false\nall { files types.sail, if $MORE then user.sail else [] }";
    let mut editor = Editor::start(&[
        ("m.sail_project", project),
        ("types.sail", BYTE),
        ("user.sail", USER),
    ]);
    editor.open("user.sail");
    let note =
        "user.sail:1 its project lists this file only with `MORE=true`, so it is checked with that";
    assert_eq!(editor.problems(), [note]);
}

#[test]
fn a_change_on_disk_just_before_a_file_is_opened_is_not_lost() {
    let mut editor = Editor::start(&[
        ("m.sail_project", PROJECT),
        ("types.sail", BYTE),
        ("user.sail", USER),
    ]);
    editor.open("types.sail");
    editor.settle();
    std::fs::write(editor.root.join("user.sail"), "let zero : byte = 0x0\n").unwrap();
    editor.open("user.sail");
    assert_eq!(editor.problems(), ["user.sail:1 width-mismatch"]);
}

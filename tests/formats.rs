//! The output formats, and the flags that choose which diagnostics they show.

use crate::cli::call;
use crate::harness::{folder, keel};
use serde_json::{Value, json};

const WRONG: &str = "/* é */ let x : bits(8) = 0xF\n";
const INCOMPLETE: &str = "function f(b : bool) -> int = match b { true => 1 }\n";

fn codes(flags: &str, text: &str) -> (Option<i32>, Vec<String>) {
    let output = call(&format!("--message-format short {flags} a.sail"), text);
    let kind = |line: &str| line.split(": ").nth(1).unwrap().to_owned();
    (output.status, output.stderr.lines().map(kind).collect())
}

#[test]
fn short_is_one_line_with_columns_in_characters() {
    let output = call("--message-format short a.sail", WRONG);
    assert!(
        output
            .stderr
            .starts_with("a.sail:3:27: error[width-mismatch]: "),
        "{output:?}"
    );
    assert_eq!(output.stderr.lines().count(), 1);
}

#[test]
fn json_is_one_object_a_line() {
    let output = call(
        "--message-format json a.sail",
        &format!("{WRONG}{INCOMPLETE}"),
    );
    let parse = |line| serde_json::from_str(line).unwrap();
    let objects: Vec<Value> = output.stdout.lines().map(parse).collect();
    assert_eq!((objects.len(), &*output.stderr), (2, ""));
    assert_eq!(objects[0]["code"], "width-mismatch");
    let place = ["file", "line", "column", "end_column"].map(|key| &objects[0]["primary"][key]);
    assert_eq!(json!(place), json!(["a.sail", 3, 27, 30]));
    assert_eq!(objects[1]["severity"], "warning");
}

#[test]
fn sarif_has_rules_results_and_encoded_paths() {
    let folder = folder(&[("my model.sail", "let x : int = true"), ("clean.sail", "")]);
    let log = |file| -> Value {
        let output = keel(&folder)
            .args(["--message-format", "sarif", file])
            .run();
        serde_json::from_str(&output.stdout).unwrap()
    };
    assert_eq!(log("clean.sail")["runs"][0]["results"], json!([]));
    let log = log("my model.sail");
    assert_eq!(log["version"], "2.1.0");
    let (run, result) = (&log["runs"][0], &log["runs"][0]["results"][0]);
    assert_eq!(run["tool"]["driver"]["rules"][0]["id"], "type-mismatch");
    assert_eq!(result["ruleId"], "type-mismatch");
    assert_eq!(
        result["locations"][0]["physicalLocation"],
        json!({
            "artifactLocation": { "uri": "my%20model.sail" },
            "region": { "startLine": 1, "startColumn": 15, "endLine": 1, "endColumn": 19 },
        })
    );
}

#[test]
fn github_escapes_and_gives_paths_from_the_workspace() {
    let folder = folder(&[("model/a,b%.sail", "let x : int = true")]);
    let output = keel(folder.path().join("model"))
        .env("GITHUB_WORKSPACE", folder.path())
        .args(["--message-format", "github", "a,b%.sail"])
        .run();
    let start = "::error file=model/a%2Cb%25.sail,line=1,endLine=1,col=15,endColumn=18,title=type-mismatch::";
    assert!(output.stdout.starts_with(start), "{output:?}");
    assert_eq!(output.stdout.lines().count(), 1);
}

#[test]
fn control_characters_never_come_out_raw() {
    let name = "a\u{1b}[2J.sail";
    let text = "/* \u{1b}[31m \u{9b} \u{202e} \u{7} */ let x : int = true\n$include \"\u{1b}\u{9b}.sail\"\n";
    let folder = folder(&[(name, text)]);
    for format in ["human", "short", "json", "sarif", "github", "junit"] {
        let output = keel(&folder).args(["--message-format", format, name]).run();
        assert_eq!(output.status, Some(1), "{output:?}");
        let shown = output.stdout + &output.stderr;
        let is_raw = |c: char| (c.is_control() && c != '\n') || c == '\u{202e}';
        assert!(!shown.contains(is_raw), "{format}: {shown:?}");
    }
}

#[test]
fn colour_is_only_for_those_who_want_it() {
    let folder = folder(&[("a.sail", "let x : int = true")]);
    let forced = || keel(&folder).env("CLICOLOR_FORCE", "1").args(["a.sail"]);
    assert!(forced().run().stderr.contains('\u{1b}'));
    assert!(
        !forced()
            .env("NO_COLOR", "1")
            .run()
            .stderr
            .contains('\u{1b}')
    );
    assert!(!forced().args(["-no_color"]).run().stderr.contains('\u{1b}'));
}

#[test]
fn warnings_are_allowed_and_denied() {
    let warned = (Some(0), vec!["warning[incomplete-match]".to_owned()]);
    let denied = (Some(1), vec!["error[incomplete-match]".to_owned()]);
    let silent = (Some(0), vec![]);
    for (flags, expected) in [
        ("", &warned),
        ("--deny redundant-case", &warned),
        ("--deny incomplete-match", &denied),
        ("--deny warnings", &denied),
        ("--allow warnings --deny incomplete-match", &denied),
        ("--allow incomplete-match --deny warnings", &silent),
        ("--allow redundant-case,incomplete-match", &silent),
        ("--no-warn", &silent),
    ] {
        assert_eq!(&codes(flags, INCOMPLETE), expected, "{flags}");
    }
}

#[test]
fn errors_cannot_be_allowed() {
    let expected = (Some(1), vec!["error[width-mismatch]".to_owned()]);
    assert_eq!(
        codes("--allow width-mismatch --allow warnings", WRONG),
        expected
    );
}

#[test]
fn max_errors_cuts_the_list_but_not_the_count() {
    let text = "let a : int = true\nlet b : int = true\nlet c : int = true\n";
    assert_eq!(codes("--max-errors 2", text).1.len(), 2);
    assert_eq!(codes("--max-errors 0", text).1.len(), 3);
    let human = call("--max-errors 1 a.sail", text).stderr;
    assert!(human.contains("3 errors (2 not shown)"), "{human}");
}

#[test]
fn an_error_at_the_very_end_shows_its_line() {
    for text in ["let x =", "let x =\n", "let x =\r\n\r\n"] {
        let output = call("a.sail", text);
        assert_eq!(output.status, Some(1), "{output:?}");
        assert!(output.stderr.contains("--> a.sail:"), "{output:?}");
    }
}

#[test]
fn a_very_long_line_is_shown_around_its_labels() {
    let filler = "/* é */ (); ".repeat(2000);
    let text = format!("function f() -> bool = {{ {filler}(1,\n2) }}\n");
    let shown = call("a.sail", &text).stderr;
    let column = text.chars().position(|it| it == '1').unwrap() + 1;
    assert!(shown.contains(&format!("a.sail:3:{column}\n")), "{shown}");
    assert!(
        shown.contains("-> bool") && shown.contains("...") && shown.contains("(); (1,"),
        "{shown}"
    );
    assert!(shown.lines().all(|it| it.chars().count() <= 160), "{shown}");
}

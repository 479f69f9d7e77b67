//! What a release promised keeps working: its interface, its warning-free models and its stored files.

use crate::harness::{folder, keel, root};
use keel::{CallError, Check, Finding, SailVersion, Severity};
use serde_json::Value;
use std::path::PathBuf;
use std::process::ExitCode;

const ILL_TYPED: &str = "let x : int = true\n";

fn released() -> PathBuf {
    root().join("tests/released")
}

#[test]
fn every_flag_and_code_is_still_there() {
    let interface = std::fs::read_to_string(released().join("interface.txt")).unwrap();
    for command in ["check", "verify", "run", "explain"] {
        let listing = match command {
            "explain" => vec![command],
            _ => vec![command, "--help"],
        };
        let text = keel(root()).args(listing).run().stdout;
        let words: Vec<_> = text
            .split(|c: char| !c.is_alphanumeric() && c != '-')
            .collect();
        let promised: Vec<_> = interface
            .lines()
            .filter_map(|line| line.strip_prefix(command)?.strip_prefix(' '))
            .collect();
        assert!(!promised.is_empty());
        for item in promised {
            assert!(words.contains(&item), "`keel {command}` lost `{item}`");
        }
    }
}

#[test]
fn statuses_and_json_fields_are_as_released() {
    let files = folder(&[("bad.sail", ILL_TYPED), ("good.sail", "let x : int = 1\n")]);
    let check = |file| {
        keel(&files)
            .args(["check", "--message-format", "json", file])
            .run()
    };
    assert_eq!(check("good.sail").status, Some(0));
    assert_eq!(check("missing.sail").status, Some(2));
    let output = check("bad.sail");
    assert_eq!(output.status, Some(1));
    let finding: Value = serde_json::from_str(output.stdout.lines().next().unwrap()).unwrap();
    for field in ["severity", "code", "message", "rendered"] {
        assert!(finding[field].is_string(), "{field}");
    }
    for field in ["secondary", "notes", "helps"] {
        assert!(finding[field].is_array(), "{field}");
    }
    for place in [&finding["primary"], &finding["secondary"][0]] {
        assert!(place["file"].is_string() && place["label"].is_string());
        for field in ["line", "column", "end_line", "end_column"] {
            assert!(place[field].is_u64(), "{field}");
        }
    }
}

#[test]
fn the_library_keeps_its_items() {
    let _: fn() -> ExitCode = keel::main;
    for version in [SailVersion::V0_19, SailVersion::V0_20] {
        let found: Vec<Finding> = Check::new(version)
            .source("bad.sail", ILL_TYPED)
            .run()
            .unwrap();
        let [finding] = &found[..] else {
            panic!("{found:?}");
        };
        assert_eq!(finding.severity, Severity::Error);
        assert_eq!(finding.code, "type-mismatch");
        assert_eq!(finding.message, "expected `int`, found `bool`");
        assert_eq!(
            (&*finding.path, finding.line, finding.column),
            ("bad.sail", 1, 15)
        );
    }
    let missing: Result<_, CallError> = Check::new(SailVersion::default())
        .file(released().join("missing.sail"))
        .run();
    assert!(missing.unwrap_err().to_string().contains("missing.sail"));
}

#[test]
fn a_model_without_warnings_gets_none() {
    let check = |more: &[&str]| {
        keel(released())
            .args(["check", "--deny", "warnings", "model.sail"])
            .args(more)
            .run()
    };
    let output = check(&[]);
    assert_eq!(output.status, Some(0), "{}", output.stderr);
    assert_eq!(check(&["--warn", "lints"]).status, Some(1));
}

#[test]
fn accepted_findings_of_format_1_still_pass() {
    let audit = |more: &[&str]| {
        keel(released())
            .args(["verify", "--encoding", "code", "model.sail"])
            .args(more)
            .run()
    };
    let output = audit(&["--accepted", "accepted-1.txt"]);
    assert_eq!(output.status, Some(0), "{}", output.stderr);
    assert_eq!(audit(&[]).status, Some(1));
}

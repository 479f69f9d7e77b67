//! The command line: spellings, choice of input, exit statuses, and hostile surroundings.

use crate::harness::{Output, command, folder, keel};
use std::process::Stdio;

const PRELUDE: &str = "default Order dec\n$include <prelude.sail>\n";
const KEEL: &str = env!("CARGO_BIN_EXE_keel");

/// Runs `keel CALL` beside `a.sail`, which holds the prelude on two lines and then `text`.
pub fn call(call: &str, text: &str) -> Output {
    let folder = folder(&[("a.sail", &format!("{PRELUDE}{text}"))]);
    keel(&folder).args(call.split_whitespace()).run()
}

fn assert_wrong_call(output: &Output, part: &str) {
    assert_eq!(output.status, Some(2), "{output:?}");
    assert!(output.stderr.contains(part), "{output:?}");
    assert!(
        !output
            .stderr
            .contains(|c: char| c.is_control() && c != '\n'),
        "{output:?}"
    );
    assert_eq!(output.stdout, "");
}

fn many_errors() -> String {
    let function = |n| format!("function f{n}(x : bits(8), i : range(0, {n})) -> bit = x[i]\n");
    (0..120).map(function).collect()
}

#[test]
fn a_clean_file_gets_one_line() {
    let output = call("check a.sail", "let x : bits(4) = 0xF");
    assert_eq!(output.stderr, "Checked a.sail: no errors\n");
    assert_eq!((output.status, &*output.stdout), (Some(0), ""));
}

#[test]
fn check_is_the_default_and_may_follow_flags() {
    let wrong = "let x : bits(8) = 0xF";
    let expected = call("check a.sail", wrong);
    assert_eq!(expected.status, Some(1));
    assert_eq!(call("a.sail", wrong), expected);
    assert_eq!(call("--jobs 2 check a.sail", wrong), expected);
    assert_eq!(call("-j2 -- a.sail", wrong), expected);
}

#[test]
fn sail_flags_work_in_every_spelling() {
    let implicit = "function f() -> unit = { x = 1; () }";
    assert_eq!(call("a.sail", implicit).status, Some(0));
    for flag in ["--strict-var", "-strict_var", "-strict-var", "--strict_var"] {
        let output = call(&format!("{flag} {flag} a.sail"), implicit);
        assert_eq!(output.status, Some(1), "{flag}: {output:?}");
    }
}

#[test]
fn flags_of_a_makefile_are_accepted() {
    let flags = "--require-version 0.18.0 -verbose 1 -memo_z3 --no-memo-z3 -non_lexical_flow -no_warn -just_check";
    assert_eq!(call(&format!("{flags} a.sail"), "").status, Some(0));
    let output = call("--require-version 9.0 a.sail", "");
    assert_ne!(output.status, Some(0));
    assert!(output.stderr.contains("9.0"), "{output:?}");
}

#[test]
fn symbols_are_defined() {
    let text = "$ifndef WIDE\nlet x : bits(8) = 0xF\n$endif\n";
    assert_eq!(call("-D OTHER a.sail", text).status, Some(1));
    assert_eq!(call("-D OTHER -D WIDE a.sail", text).status, Some(0));
    assert_eq!(call("-DWIDE a.sail", text).status, Some(0));
}

#[test]
fn a_value_is_never_taken_for_a_command() {
    assert_eq!(call("-D run a.sail", "").status, Some(0));
}

#[test]
fn back_ends_are_refused_in_one_sentence() {
    for flag in ["-c", "--coq", "-lem_lib", "-O", "-o", "--smt", "-i"] {
        let output = call(&format!("{flag} a.sail"), "");
        assert_wrong_call(&output, &format!("`{flag}` is for one of Sail's back ends"));
        assert_eq!(output.stderr.lines().count(), 1);
    }
}

#[test]
fn mistyped_words_get_suggestions() {
    assert_wrong_call(&call("-strict_vra a.sail", ""), "--strict-var");
    assert_wrong_call(&call("-just_chek a.sail", ""), "--just-check");
    assert_wrong_call(&call("--smt-solvr z3 a.sail", ""), "--smt-solver");
    assert_wrong_call(&call("explain width-mismach", ""), "`width-mismatch`");
    assert_wrong_call(&call("--allow redundant a.sail", ""), "`redundant-case`");
    assert_wrong_call(&call("chekc a.sail", ""), "`check`");
}

#[test]
fn wrong_values_and_files_are_wrong_calls() {
    assert_wrong_call(&call("missing.sail", ""), "missing.sail");
    assert_wrong_call(&call("run missing.f", ""), "missing.f");
    assert_wrong_call(&call("--jobs \u{7}1 a.sail", ""), "--jobs");
    assert_wrong_call(&call("--dump-failed a.sail", ""), "--dump-smt");
    assert_wrong_call(
        &call("--dump-smt q --dump-at a.sail a.sail", ""),
        "model.sail:42",
    );
    assert_wrong_call(&call("--jobs 0 a.sail", ""), "--jobs");
    assert_wrong_call(&call("--sail-version 0.17 a.sail", ""), "0.19, 0.20");
    assert_wrong_call(&call("check", ""), "no `.sail_project` file");
}

#[test]
fn the_version_comes_from_the_flag_or_else_the_environment() {
    let folder = folder(&[("a.sail", &format!("{PRELUDE}let x : bit = 0b1"))]);
    let status = |variable: &str, flags: &[&str]| {
        let call = keel(&folder).env("KEEL_SAIL_VERSION", variable);
        call.args(flags).args(["a.sail"]).run().status
    };
    assert_eq!(status("0.20", &[]), Some(0));
    assert_eq!(status("0.19", &[]), Some(1));
    assert_eq!(status("0.19", &["--sail-version", "0.20"]), Some(0));
}

#[test]
fn sail_dir_selects_a_library_unless_it_is_empty() {
    let folder = folder(&[
        ("sail/lib/mine.sail", "let x = 1"),
        ("a.sail", "$include <mine.sail>\nlet y = x"),
        ("b.sail", PRELUDE),
    ]);
    let run = |dir: &str, word: &str| keel(&folder).env("SAIL_DIR", dir).args([word]).run();
    assert_eq!(run("sail", "a.sail").status, Some(0));
    assert_eq!(run("", "a.sail").status, Some(1));
    assert_eq!(run("", "b.sail").status, Some(0));
    assert_eq!(run("sail", "--dir").stdout, "sail\n");
}

#[test]
fn a_project_is_found_and_its_modules_are_selected() {
    let folder = folder(&[
        (
            "isa/isa.sail_project",
            "good { files good/g.sail }\nbad { files b.sail }",
        ),
        ("isa/good/g.sail", "let x : int = 1"),
        ("isa/b.sail", "let y : int = true"),
    ]);
    let run = |at: &str, call: &str| {
        keel(folder.path().join(at))
            .args(call.split_whitespace())
            .run()
    };
    for (at, call) in [("isa", ""), ("", "check isa"), ("", "isa/isa.sail_project")] {
        let output = run(at, call);
        assert!(output.stderr.contains("b.sail:1:15"), "{call}: {output:?}");
    }
    for (at, call, files) in [
        ("isa", "", "good/g.sail b.sail"),
        ("isa", "--list-files-separated ;", "good/g.sail;b.sail"),
        ("isa", "good", "good/g.sail"),
        ("isa", "good --all-modules", "good/g.sail b.sail"),
        ("", "isa bad", "isa/b.sail"),
        ("", "bad isa/isa.sail_project", "isa/b.sail"),
        ("", "--project isa/isa.sail_project bad", "isa/b.sail"),
    ] {
        let output = run(at, &format!("--list-files {call}"));
        assert_eq!(output.stdout, format!("{files}\n"), "{call}: {output:?}");
    }
    assert_wrong_call(&run("isa", "isa.sail_project b.sail"), "beside a project");
    std::fs::write(folder.path().join("isa/other.sail_project"), "").unwrap();
    assert_wrong_call(&run("isa", ""), "several project files");
}

#[test]
fn errors_come_in_reading_order_across_includes() {
    let folder = folder(&[
        (
            "a.sail",
            "function f() -> int = true\n$include \"b.sail\"\nlet z = )\nval h : unit -> missing",
        ),
        ("b.sail", "\n\n\n\n\n\n\n\nfunction g() -> int = ()\n"),
    ]);
    let output = keel(&folder)
        .args(["--message-format=short", "a.sail"])
        .run();
    let places: Vec<&str> = output.stderr.lines().map(|it| &it[..8]).collect();
    assert_eq!(places, ["a.sail:1", "b.sail:9", "a.sail:3", "a.sail:4"]);
}

#[test]
fn an_unknown_name_is_reported_once() {
    let output = call(
        "a.sail",
        "function f() -> int = gone\nfunction g() -> int = gone\n",
    );
    assert_eq!(output.stderr.matches("error[").count(), 1, "{output:?}");
    assert!(output.stderr.contains("1 later use"), "{output:?}");
}

#[test]
fn output_does_not_depend_on_threads_or_shortcuts() {
    let expected = call("--jobs 1 a.sail", &many_errors());
    assert!(expected.stderr.contains("112 errors"), "{expected:?}");
    for flags in ["--jobs 2", "--jobs 7", "--solver-only"] {
        assert_eq!(
            call(&format!("{flags} a.sail"), &many_errors()),
            expected,
            "{flags}"
        );
    }
}

#[test]
fn a_closed_pipe_keeps_the_verdict() {
    let folder = folder(&[("a.sail", &format!("{PRELUDE}{}", many_errors()))]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut process = command(KEEL, &folder);
    process.args(["--message-format", "json", "a.sail"]);
    let output: Output = process
        .stdout(writer)
        .stderr(Stdio::piped())
        .output()
        .unwrap()
        .into();
    assert_eq!((output.status, &*output.stderr), (Some(1), ""));
}

#[cfg(target_os = "linux")]
#[test]
fn a_capped_address_space_and_a_full_disk_are_survived() {
    let folder = folder(&[("a.sail", &format!("{PRELUDE}{}", many_errors()))]);
    let shell = |script: &str| -> Output {
        command("sh", &folder)
            .args(["-c", script, KEEL])
            .output()
            .unwrap()
            .into()
    };
    let capped = shell("ulimit -v 1000000; exec \"$0\" --jobs 4 a.sail");
    assert!(capped.stderr.contains("112 errors"), "{capped:?}");
    let full = shell("exec \"$0\" --message-format json a.sail >/dev/full");
    assert_wrong_call(&full, "cannot write");
}

#[test]
fn statistics_and_logs_go_to_standard_error() {
    let output = call("--stats a.sail", &many_errors());
    for part in ["declare", "obligations", "slowest"] {
        assert!(output.stderr.contains(part), "{part}: {output:?}");
    }
    let folder = folder(&[("a.sail", "")]);
    let logged = |filter| keel(&folder).env("KEEL_LOG", filter).args(["a.sail"]).run();
    assert!(logged("info").stderr.contains("time.busy"));
    assert_eq!(logged("keel::nothing=info").stderr.lines().count(), 1);
    assert_wrong_call(&logged("keel=loud"), "KEEL_LOG");
}

#[test]
fn an_unwritable_dump_folder_is_a_wrong_call() {
    let output = call("--dump-smt a.sail/queries a.sail", &many_errors());
    assert_wrong_call(&output, "a.sail/queries");
}

#[test]
fn version_help_and_completions() {
    for flag in ["--version", "-V", "-v", "-version"] {
        let version = call(flag, "").stdout;
        assert!(
            version.starts_with("keel ") && version.contains("Z3 "),
            "{version}"
        );
    }
    assert!(call("--help", "").stdout.contains("Exit status"));
    assert!(call("check -help", "").stdout.contains("--strict-var"));
    assert!(
        call("completions bash", "")
            .stdout
            .contains("--message-format")
    );
}

#[test]
fn every_flag_of_check_is_in_the_manual() {
    let manual = include_str!("../docs/sail.md");
    let help = call("check --help", "").stdout;
    let words = help.split(|c: char| !c.is_ascii_alphanumeric() && c != '-');
    let mut flags = words.filter(|it| it.starts_with("--") && *it != "--help");
    assert_eq!(
        flags.find(|flag| !manual.contains(&format!("`{flag}"))),
        None
    );
}

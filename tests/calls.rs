//! Calls that were meant for `sail`, calls that name the wrong thing, and calls short of memory.

use crate::cli::call;
use crate::harness::{Output, command, folder, keel};

const PRELUDE: &str = "default Order dec\n$include <prelude.sail>\n";
const IMPLICIT: &str = "function f() -> int = { n = 1; n }\n";

#[test]
fn a_flag_that_tunes_a_back_end_is_ignored_beside_just_check() {
    for flags in [
        "-Ofast_undefined",
        "--c-include a.h -o out",
        "--coq-lib=base --c-no-main",
    ] {
        assert_eq!(
            call(&format!("{flags} a.sail --just-check"), "").status,
            Some(0),
            "{flags}"
        );
        assert_eq!(
            call(&format!("{flags} a.sail"), "").status,
            Some(2),
            "{flags}"
        );
    }
    assert_eq!(call("--just-check --fmt a.sail", "").status, Some(2));
}

#[test]
fn sail_flags_are_read_from_the_environment() {
    let place = folder(&[("a.sail", &format!("{PRELUDE}{IMPLICIT}"))]);
    let with = |name, flags| keel(&place).env(name, flags).args(["a.sail"]).run().status;
    assert_eq!(with("SAIL_FLAGS", "-O -memo_z3"), Some(0));
    assert_eq!(with("SAIL_FLAGS", " -O  -strict_var"), Some(1));
    assert_eq!(
        with("SAIL_ENCODED_FLAGS", "-D\u{1F}A B\u{1F}--strict-var"),
        Some(1)
    );
    let explained = keel(&place)
        .env("SAIL_FLAGS", "--strict-var")
        .args(["explain"]);
    assert_eq!(explained.run().status, Some(0));
}

#[test]
fn features_and_versions_can_be_asked_for() {
    for (flags, status) in [
        ("--have-feature FEATURE_STRICT_EXPONENTIALS", 0),
        (
            "-have_feature FEATURE_STRICT_EXPONENTIALS --sail-version 0.19",
            2,
        ),
        ("--have-feature FEATURE_NONE", 2),
        ("--require-version 0.20.3 a.sail", 0),
        ("--require-version 0.20.4 a.sail", 2),
    ] {
        assert_eq!(call(flags, "").status, Some(status), "{flags}");
    }
}

#[test]
fn a_flag_for_a_code_outranks_one_for_its_group() {
    let run = |flags: &str| {
        call(
            &format!("{flags} a.sail"),
            "function f(n : int) -> int = 1\n",
        )
    };
    let shown = |flags| run(flags).stderr.contains("[unused-variable]");
    assert!(shown("--warn lints") && shown("--allow warnings --warn unused-variable"));
    assert!(!shown("") && !shown("--warn lints --allow unused-variable"));
    assert_eq!(run("--deny unused-variable").status, Some(1));
    assert_eq!(run("--deny warnings --warn lints").status, Some(1));
}

fn repository() -> tempfile::TempDir {
    folder(&[
        (
            "model/isa.sail_project",
            "variable WIDE = true\ncore { files types.sail, insts/add.sail }",
        ),
        (
            "model/types.sail",
            "type xlen : Int\ntype word = int\nlet zero : word = 0",
        ),
        (
            "model/insts/add.sail",
            "let one : word = 1\nlet none : int = zero",
        ),
    ])
}

#[test]
fn a_call_that_misses_the_project_is_told_of_it() {
    let place = repository();
    for (words, status) in [("check", 2), ("check core", 2), ("model/insts/add.sail", 1)] {
        let output = keel(&place).args(words.split(' ')).run();
        assert_eq!(output.status, Some(status), "{output:?}");
        assert!(
            output
                .stderr
                .contains("`keel check model/isa.sail_project`"),
            "{output:?}"
        );
        assert!(output.stderr.matches("error[").count() < 2, "{output:?}");
    }
    let inside = keel(place.path().join("model/insts"))
        .args(["add.sail"])
        .run();
    assert!(
        inside.stderr.contains("`keel check ../isa.sail_project`"),
        "{inside:?}"
    );
}

#[test]
fn an_unknown_name_after_a_flag_is_reported() {
    let place = repository();
    let run = |flags: &str| {
        keel(&place)
            .args(["model"])
            .args(flags.split(' '))
            .run()
            .stderr
    };
    assert!(run("--variable WIED=false").contains("did you mean `WIDE`?"));
    assert!(run("--instantiate xeln=32").contains("did you mean `xlen`?"));
    assert!(!run("--variable WIDE=false --instantiate xlen=32").contains("warning"));
}

#[test]
fn the_accepted_file_keeps_its_comments_line_ends_and_mode() {
    let model = "union op = { A : unit, B : bits(1) }
        mapping code : op <-> bits(2) = { A() <-> 0b00, B(r) <-> 0b0 @ r }\n";
    let kept =
        "# Why.\r\noverlapping-encoding code: A() <-> 0b00 | B(r) <-> 0b0 @ r  # A hint.\r\n";
    let old = format!("{kept}overlapping-encoding code: C() <-> 0b11 # Gone.\r\n");
    let place = folder(&[("a.sail", &format!("{PRELUDE}{model}")), ("known", &old)]);
    let path = place.path().join("known");
    let mut mode = std::fs::metadata(&path).unwrap().permissions();
    mode.set_readonly(true);
    std::fs::set_permissions(&path, mode.clone()).unwrap();
    let audit = |more| {
        let flags = "verify a.sail --encoding code --accepted known".split(' ');
        keel(&place).args(flags.chain(more)).run().status
    };
    assert_eq!(
        (audit(None), audit(Some("--update-accepted"))),
        (Some(0), Some(0))
    );
    assert_eq!(
        std::fs::read_to_string(&path).unwrap(),
        format!("{kept}# Gone.\r\n")
    );
    assert_eq!(std::fs::metadata(&path).unwrap().permissions(), mode);
}

#[test]
fn a_sarif_rule_has_a_full_description() {
    let output = call("--message-format sarif a.sail", "let x : int = y");
    let log: serde_json::Value = serde_json::from_str(&output.stdout).unwrap();
    let description = &log["runs"][0]["tool"]["driver"]["rules"][0]["fullDescription"]["text"];
    assert!(
        description.as_str().is_some_and(|it| it.ends_with('.')),
        "{description}"
    );
}

#[test]
fn the_dumps_of_verify_are_standard() {
    let property = "$property\nfunction q(n : int) -> bool = if 0 < n & n <= 40 then signed(sail_ones(n)) == -1 else true\n";
    let place = folder(&[("a.sail", &format!("{PRELUDE}{property}"))]);
    keel(&place)
        .args(["verify", "a.sail", "--dump-smt", "out"])
        .run();
    let paths = std::fs::read_dir(place.path().join("out")).unwrap();
    let texts = paths.flat_map(|it| std::fs::read_to_string(it.unwrap().path()));
    let scripts: Vec<String> = texts.filter(|it| it.contains("(check-sat)")).collect();
    assert!(scripts.iter().any(|it| it.contains("(define-fun bits!")));
    for script in scripts {
        let logic = script.find("(set-logic");
        assert!(
            logic.is_some() && logic < script.find("(assert"),
            "{script}"
        );
        assert!(!script.contains("int2bv") && !script.contains("bv2nat"));
    }
}

#[test]
fn repeated_squaring_gets_an_answer() {
    let squares = "let x = x * x + y; ".repeat(12);
    let output = call(
        "a.sail",
        &format!("function f(x : int, y : int) -> nat = {{ {squares} x }}"),
    );
    assert_eq!(output.status, Some(1), "{output:?}");
}

#[cfg(target_os = "linux")]
fn capped(kilobytes: u32, jobs: u32, text: &str) -> Output {
    let place = folder(&[("a.sail", &format!("{PRELUDE}{text}"))]);
    let script = format!("ulimit -v {kilobytes}; exec \"$0\" --jobs {jobs} a.sail");
    let mut shell = command("sh", &place);
    shell
        .args(["-c", &script, env!("CARGO_BIN_EXE_keel")])
        .output()
        .unwrap()
        .into()
}

#[cfg(target_os = "linux")]
#[test]
fn a_cap_on_memory_costs_threads_before_it_costs_depth() {
    let chain = |count| format!("function f(x : int) -> int = x{}", " + 1".repeat(count));
    assert_eq!(capped(4_000_000, 64, &chain(24_000)).status, Some(0));
    let shallow = capped(400_000, 16, &chain(24_000));
    assert!(
        shallow.stderr.contains("with more memory allowed"),
        "{shallow:?}"
    );
}

#[cfg(target_os = "linux")]
#[test]
fn running_out_of_memory_is_said_in_words() {
    let output = capped(
        200_000,
        1,
        &format!("let x = [{}1]", "1,".repeat(4_000_000)),
    );
    assert_eq!(output.status, Some(2), "{output:?}");
    assert!(
        output.stderr.starts_with("error: memory ran out"),
        "{output:?}"
    );
}

#[test]
fn a_manifest_is_used_from_another_folder() {
    let model = format!("{PRELUDE}let wide : bool = config wide\n{IMPLICIT}");
    for manifest in [
        "args = ['--config', 'c.json', 'a.sail']",
        "args = ['-config=c.json', '--project', 'm.sail_project']",
        "args = ['--config=c.json']",
        "args = ['--config', 'c.json', 'core']",
    ] {
        let home = folder(&[
            ("isa/keel.toml", manifest),
            ("isa/m.sail_project", "core { files a.sail }"),
            ("isa/c.json", "{\"wide\": 3}"),
            ("isa/a.sail", &model),
            ("own.json", "{\"wide\": true}"),
        ]);
        for named in ["isa", "isa/", "isa/keel.toml"] {
            let check = |more: &[&str]| {
                keel(&home)
                    .args(["check", "-j", "1", named])
                    .args(more)
                    .run()
            };
            let output = check(&[]);
            assert!(
                output.status == Some(1) && output.stderr.contains("isa/c.json:1"),
                "{manifest}: {output:?}"
            );
            assert_eq!(
                check(&["--config", "own.json"]).status,
                Some(0),
                "{manifest}"
            );
        }
    }
    assert!(
        keel(".")
            .args(["check", "--help"])
            .run()
            .stdout
            .contains("keel.toml")
    );
}

#[test]
fn a_module_outranks_a_folder_that_has_a_manifest() {
    let home = folder(&[
        ("m.sail_project", "core { files a.sail }"),
        ("a.sail", PRELUDE),
        ("core/keel.toml", "args = ['missing.sail']"),
    ]);
    assert_eq!(keel(&home).args(["check", "core"]).run().status, Some(0));
    assert_eq!(keel(&home).args(["check", "./core"]).run().status, Some(2));
}

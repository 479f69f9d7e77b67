//! `keel run`. Each rule has a test named after it, with a program that needs it and a near miss.

mod evaluation;
mod generated;
mod limits;
mod refinement;
mod subtyping;
mod typing;

use crate::harness::{folder, keel};

/// What a program printed, and the codes of its errors.
#[derive(Debug)]
struct Ran {
    output: String,
    errors: String,
    codes: Vec<String>,
}

fn run(flags: &[&str], program: &str) -> Ran {
    let home = folder(&[("a.f", program)]);
    let ran = keel(home.path())
        .args(["run", "--message-format", "short", "a.f"])
        .args(flags)
        .run();
    let everything = ran.stdout + &ran.stderr;
    let (errors, output): (Vec<_>, Vec<_>) = everything
        .lines()
        .partition(|line| line.starts_with("a.f:"));
    let code = |line: &&str| Some(line.split_once("error[")?.1.split_once(']')?.0.to_owned());
    let codes: Vec<_> = errors.iter().filter_map(code).collect();
    assert_eq!(
        ran.status,
        Some(i32::from(!codes.is_empty())),
        "{everything}"
    );
    Ran {
        output: output.join("\n"),
        errors: errors.join("\n"),
        codes,
    }
}

/// The program is accepted, and its last line is `result`. Gives all that it printed.
fn accepted(flags: &[&str], program: &str, result: &str) -> String {
    let ran = run(flags, program);
    assert_eq!(ran.errors, "", "{program}");
    assert_eq!(ran.output.lines().last(), Some(result), "{program}");
    ran.output
}

/// The program has one error, which has `code`.
fn refused(flags: &[&str], program: &str, code: &str) {
    let ran = run(flags, program);
    assert_eq!(ran.codes, [code], "{}", ran.errors);
}

/// `test: rule in the derivation, program => last line, near miss => code;`
macro_rules! rules {
    ($($test:ident: $rule:literal, $program:expr => $result:expr, $miss:expr => $code:literal;)*) => {$(
        #[test]
        fn $test() {
            let output = super::accepted(&["--derivation"], &$program, $result);
            assert!(output.contains(concat!("[", $rule, "]")), "{output}");
            super::refused(&[], &$miss, $code);
        }
    )*};
}
use rules;

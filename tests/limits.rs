//! The limits of `keel verify`, and what it says about its queries.

use crate::harness::{command, folder};
use crate::verify::{PRELUDE, verify, verify_in};
use std::fs;
use std::io::{BufRead, BufReader, Read};
use std::process::{Command, Stdio};

const EASY: &str = "$property\nfunction easy(x : bits(8)) -> bool = x + x == x[6 .. 0] @ 0b0\n";

fn hard(name: &str) -> String {
    format!("$property\nfunction {name}(a : bits(64), b : bits(64)) -> bool =
      a == 0x0000000000000001 | b == 0x0000000000000001 | unsigned(a) * unsigned(b) != 2 ^ 107 - 1\n")
}

#[test]
fn a_budget_gives_every_result_a_try() {
    let text = format!("{}{}{}{EASY}", hard("first"), hard("second"), hard("third"));
    let output = verify(&text, "--budget 6 --jobs 1");
    assert!(
        output
            .stdout
            .ends_with("proved    easy\n1 proved, 0 refuted, 3 undecided\n"),
        "{}",
        output.stdout
    );
    assert!(output.stderr.contains("the budget of the run ran out"));
}

#[cfg(unix)]
#[test]
fn results_come_as_they_are_ready_and_an_interrupt_prints_the_rest() {
    let place = folder(&[("m.sail", &format!("{PRELUDE}{EASY}{}", hard("slow")))]);
    let mut keel = command(env!("CARGO_BIN_EXE_keel"), place.path());
    keel.args(["verify", "m.sail", "--timeout", "0"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = keel.spawn().unwrap();
    let (mut out, mut text) = (BufReader::new(child.stdout.take().unwrap()), String::new());
    out.read_line(&mut text).unwrap();
    assert_eq!(text, "proved    easy\n");
    assert!(
        Command::new("kill")
            .args(["-INT", &child.id().to_string()])
            .status()
            .unwrap()
            .success()
    );
    out.read_to_string(&mut text).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(
        text.ends_with("undecided slow\n1 proved, 0 refuted, 1 undecided\n"),
        "{text}"
    );
    assert!(String::from_utf8_lossy(&output.stderr).contains("the run was interrupted"));
    assert_eq!(output.status.code(), Some(3));
}

#[test]
fn a_result_that_needs_too_much_memory_is_undecided() {
    let text = "$property\nfunction grows(x : bits(64)) -> bool = {
      var y = x; foreach (i from 0 to 900000) y = xor_vec(y + x, sail_shiftright(y, 7)); y != 0x0123456789ABCDEF }";
    let output = verify(text, "--max-memory 1 --timeout 0");
    assert!(
        output
            .stderr
            .contains("the memory limit of 1 MB was reached"),
        "{}",
        output.stderr
    );
    assert_eq!(output.status, Some(3));
}

#[test]
fn a_prover_that_is_missing_or_gives_no_answer_is_refused() {
    assert_eq!(verify(EASY, "--prover no-such-prover").status, Some(2));
    assert_eq!(verify(EASY, "--prover cvc5").status, Some(0));
    // It prints the name of the file, which is no answer.
    assert_eq!(verify(EASY, "--prover echo").status, Some(2));
}

#[test]
fn a_refuted_query_has_the_names_and_the_counterexample() {
    let text = "register mode : bits(4)\n$property\nfunction p(width : bits(4)) -> unit = {
      sail_assume(mode != 0x0);\n assert(width + mode != 0x3) }";
    for flags in ["", "--solver-only"] {
        let place = folder(&[]);
        let output = verify_in(
            place.path(),
            text,
            &format!("--dump-smt out --dump-failed {flags}"),
        );
        assert_eq!(output.status, Some(1));
        let files = fs::read_dir(place.path().join("out"))
            .unwrap()
            .flatten()
            .map(|it| it.path());
        let queries: Vec<_> = files
            .filter(|it| it.extension().is_some_and(|it| it == "smt2"))
            .collect();
        let query = fs::read_to_string(&queries[0]).unwrap();
        assert!(
            [
                "width",
                "register mode",
                "m.sail:6",
                "m.sail:7",
                ":status sat"
            ]
            .iter()
            .all(|it| query.contains(it)),
            "{query}"
        );
        let answer = Command::new("cvc5")
            .arg(&queries[0])
            .output()
            .unwrap()
            .stdout;
        assert!(answer.starts_with(b"sat"), "{query}");
    }
}

#[test]
fn a_proof_names_the_assumptions_that_it_needs() {
    let text = "$property\nfunction p(x : int, y : int) -> bool = {\n sail_assume(y > 0);\n sail_assume(x > 5);\n x > 0 }";
    let output = verify(text, "--needed-assumptions");
    assert!(
        output
            .stdout
            .contains("needing the assumptions at m.sail:6\n"),
        "{}",
        output.stdout
    );
}

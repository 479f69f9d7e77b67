//! Input that is too deep, too large or endless ends in an error.

use super::{accepted, refused, run};

fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    format!("{}{core}{};", open.repeat(depth), close.repeat(depth))
}

/// `first`, then forty definitions that each use the one before twice.
fn doubling(first: &str, next: impl Fn(usize, usize) -> String, last: &str) -> String {
    let middle: String = (1..=40).map(|at| next(at, at - 1)).collect();
    format!("{first}{middle}{last}")
}

#[test]
fn deep_terms_run_up_to_the_limit() {
    accepted(&[], &nested("succ (", "0", ")", 9_000), "9000 : Nat");
    accepted(&[], &nested("(", "0", ")", 50_000), "0 : Nat");
    refused(&[], &nested("succ (", "0", ")", 20_000), "limit-exceeded");
    refused(
        &[],
        &format!("T = {}", nested("A -> ", "A", "", 20_000)),
        "limit-exceeded",
    );
    refused(&[], &nested("", "0", " + 1", 20_000), "limit-exceeded");
}

#[test]
fn a_name_that_is_shadowed_very_often_is_numbered() {
    let ran = run(&[], &nested("lambda x:A. ", "x", "", 2_000));
    assert!(ran.output.contains("lambda x'2008:A. x'2008) : A -> A"));
}

#[test]
fn deep_recursion_needs_no_native_stack() {
    let program =
        "letrec f:Nat->Nat = lambda n. if iszero n then 0 else succ (f (pred n)) in f 30000;";
    accepted(&[], program, "30000 : Nat");
}

#[test]
fn programs_that_do_not_stop() {
    let flags = ["--untyped", "--step-limit", "20000"];
    refused(&flags, "(lambda x. x x) (lambda x. x x);", "step-limit");
    refused(&flags, "(lambda x. x x x) (lambda x. x x x);", "step-limit");
    refused(
        &flags,
        "letrec f = lambda n. f (n * n) in f 2;",
        "limit-exceeded",
    );
    refused(
        &flags,
        "letrec f = lambda X. f [{X, X}] in f [A];",
        "limit-exceeded",
    );
}

#[test]
fn shared_types_are_not_written_out() {
    refused(
        &[],
        &doubling("T0 = A;", |a, b| format!("T{a} = {{T{b}, T{b}}};"), ""),
        "limit-exceeded",
    );
    refused(
        &[],
        &doubling(
            "let x0 = 0 in ",
            |a, b| format!("let x{a} = {{x{b}, x{b}}} in "),
            "0;",
        ),
        "limit-exceeded",
    );
}

#[test]
fn shared_indices_are_not_written_out() {
    let program = doubling(
        "f = lambda x0:Nat. ",
        |a, b| format!("let x{a} = x{b} + x{b} in "),
        "x40 as Nat;",
    );
    accepted(&[], &program, "f : Nat -> Nat");
}

#[test]
fn comparing_shared_values_takes_steps() {
    let program = doubling(
        "data T = L | N(T, T); let x0 = L in ",
        |a, b| format!("let x{a} = N x{b} x{b} in "),
        "x40 == x40;",
    );
    refused(&[], &program, "step-limit");
}

#[test]
fn a_value_in_a_formula_is_bounded() {
    let value = nested("S (", "Z", ")", 2_000).replace(';', "};");
    let program = format!("data N = Z | S(N); T = {{v:N | v == {value}");
    refused(&[], &program, "limit-exceeded");
}

#[test]
fn a_long_statement_does_without_the_dearer_qualifiers() {
    let steps: String = (0..60)
        .map(|n| format!("let x = id[Int] (x + {n}) in "))
        .collect();
    let program = format!("id = lambda X. lambda a:X. a; f = lambda x:Int. ({steps}x) as Int;");
    accepted(&[], &program, "f : Int -> Int");
}

#[test]
fn text_that_is_not_a_program() {
    for text in [
        "/* /* */",
        "\"open",
        "1 # 2;",
        "λ;",
        "lambda;",
        "(1;",
        "1",
        "\"\\q\";",
        "};",
        "case x of a b ==> 1;",
    ] {
        refused(&[], text, "syntax");
    }
    assert_eq!(run(&[], "/* nothing */").output, "");
}

//! A generated refined program that is accepted never breaks its refinement when it is run.
//!
//! The bodies are random integer expressions, which pass their values through polymorphism, bounds,
//! classes, data types and measures. The untyped calculus then evaluates what Keel claimed of them.

use super::{Ran, run};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

const CASES: usize = 200;

const LIBRARY: &str = "
id = lambda X. lambda a:X. a as X;
max = lambda a:Int. lambda b:Int. id[Int] (if a > b then a else b);
twice = lambda f:Int -> Int. lambda a:Int. f (f a);
pick = lambda X. lambda c:Bool. lambda a:X. lambda b:X. if c then a else b;
up = lambda X<:Int. lambda a:X. a + 0;
widen = lambda X. lambda Y<:X. lambda a:Y. id[X] a;
flip = lambda X<:Bool. lambda c:X. not c;
larger = lambda X:Ord. lambda a:X. lambda b:X. if a < b then b else a;
compose = lambda A. lambda B. lambda [p:B -> Int -> Bool]. lambda [q:A -> B -> Bool].
  lambda f:(b:B -> {v:Int | p b v}). lambda g:(a:A -> {v:B | q a v}). lambda a:A. f (g a);
data Box[A, p:A -> Bool] = Box({v:A | p v});
data Pair[A, B, p:A -> B -> Bool] = Pair(a:A, {v:B | p a v});
data Table[d:Int -> Bool, r:Int -> Bool] = Table({v:Int | d v} -> {v:Int | r v});
data Seq[A] = Nil | Cons(A, Seq[A]);
measure len : All A. Seq[A] -> Nat = Nil ==> 0 | Cons a rest ==> 1 + len rest;
measure total : Seq[Int] -> Int = Nil ==> 0 | Cons a rest ==> a + total rest;
count = letrec go : s:Seq[Top] -> {v:Int | v == len s} =
  lambda s. case s of Nil ==> 0 | Cons a rest ==> 1 + go rest in go;
sum = letrec go : s:Seq[Int] -> {v:Int | v == total s} =
  lambda s. case s of Nil ==> 0 | Cons a rest ==> a + go rest in go;
";

fn leaf() -> impl Strategy<Value = String> {
    select(&["x", "x", "y", "y", "0", "1", "2", "(-1)"][..]).prop_map(str::to_owned)
}

fn comparison(left: impl Strategy<Value = String>) -> impl Strategy<Value = String> {
    (
        left,
        select(&["<", "<=", ">", ">=", "!=", "=="][..]),
        leaf(),
    )
        .prop_map(|(a, sign, b)| format!("{a} {sign} {b}"))
}

fn body() -> impl Strategy<Value = String> {
    // `$A` and `$B` are integers, `$C` is a condition and `$T` a type of integers.
    // Binders shadow `x` and `y` on purpose.
    const FORMS: &[&str] = &[
        "$A + $B",
        "$A - $B",
        "$A / $B",
        "if $C then $A else $B",
        "if $C && $A > 0 then $A else $B",
        "let y = $A in $B",
        "(lambda x:Int. $A) $B",
        "max $A $B",
        "id[$T] $A",
        "twice (lambda x. $A) $B",
        "(if $C then {l=$A, r=0} else {l=$B}).l",
        "(if $C then lambda x:Int. $A else lambda y:Nat. y) $B",
        "head[Int] (cons[Int] $A (cons[Int] $B nil[Int]))",
        "case Box[$T] $A of Box y ==> $B",
        "case (if $C then <l=$A> else <r=$B>) of <l=x> ==> x | <r=y> ==> y + 1",
        "let g = lambda x:Int. $A in g (g $B)",
        "letrec go : Int -> Int -> Int = lambda n. lambda y. if n <= 0 then y else go (n - 1) $A in go 2 $B",
        "$A as Nat",
        "up[$T] $A",
        "widen[Int][$T] $A",
        "pick[$T] ($C) $A $B",
        "pick[Int -> $T] ($C) (lambda x. $A) (lambda y. y) $B",
        "(pick[{l:$T}] ($C) {l=$A} {l=$B, r=0}).l",
        "(lambda X<:$T. lambda x:X. $A + x) [$T] $B",
        "((lambda X. lambda a:X. a) as All X<:$T. X -> Int) [$T] $A",
        "if flip[Bool] ($C) then $A else $B",
        "if flip[All [q:Int -> Bool]. Bool] ($C) then $A else $B",
        "larger[$T] $A $B",
        "if larger[Bool] ($C) false then $A else $B",
        "if Cons[$T] $A Nil[$T] < Cons[$T] $B Nil[$T] then x else y",
        "case larger[Box[$T]] (Box[$T] $A) (Box[$T] $B) of Box y ==> y",
        "compose[Int][$T] (lambda x. $A) (lambda y. y + 1) $B",
        "case Pair[$T][Int] $A $B of Pair x y ==> y - x",
        "case Box[Int -> Int] (lambda x. $A) of Box f ==> f $B",
        "case (Table (lambda x. $A)) as Table[{k | k != 0}, {v | true}] of Table f ==> f $B",
        "case Cons[$T] $A Nil[$T] of Nil ==> 1 / 0 | Cons x rest ==> x + count rest",
        "count (Cons[Top] $A (Cons[Int -> Int] (lambda x. $B) Nil[Bot]))",
        "sum (Cons[$T] $A (if $C then Nil[$T] else Cons[$T] $B Nil[$T]))",
    ];
    const TYPES: &[&str] = &[
        "Int",
        "Int",
        "{v:Int | v != 2}",
        "(All [q:Int -> Bool]. Int)",
        "{v:All [q:Int -> Bool]. Int | y != 2}",
    ];
    leaf().prop_recursive(3, 8, 2, |inner| {
        let parts = (inner.clone(), inner, comparison(leaf()), select(TYPES));
        (select(FORMS), parts).prop_map(|(form, (a, b, c, ty))| {
            let form = form.replace("$T", ty).replace("$C", &c);
            format!("({})", form.replace("$A", &a).replace("$B", &b))
        })
    })
}

fn postcondition() -> impl Strategy<Value = String> {
    let atom = || comparison(Just("v".to_owned()));
    prop_oneof![
        2 => atom(),
        2 => (atom(), atom()).prop_map(|(a, b)| format!("{a} || {b}")),
        1 => Just("v % 2 == x % 2".to_owned()),
    ]
}

fn sample<S: Strategy>(strategy: S) -> Vec<S::Value> {
    let mut runner = TestRunner::deterministic();
    let case = |_| strategy.new_tree(&mut runner).unwrap().current();
    (0..CASES).map(case).collect()
}

/// Only a refinement may be at fault in `statements`. In particular, none divides by zero.
fn check(statements: &str) -> Ran {
    let ran = run(&[], &format!("{LIBRARY}{statements}"));
    let is_refusal = |code: &String| code == "unproved-constraint" || code == "undecided";
    assert!(ran.codes.iter().all(is_refusal), "{}", ran.errors);
    assert!(ran.output.contains("\nsum : "), "{}", ran.errors);
    ran
}

#[test]
fn a_result_has_the_refinement_that_was_inferred_for_it() {
    let cases = sample((0..4, -2..3, body()));
    let statements: String = (cases.iter().enumerate())
        .map(|(at, (x, y, body))| {
            format!("let x = {x} in let y = {y} in {{case{at}={body} + 0}};\n")
        })
        .collect();
    let claim = |line: &str| {
        let (at, rest) = line.strip_prefix("{case")?.split_once('=')?;
        let (value, ty) = rest.split_once("} : ")?;
        let formula = ty.split_once("{v:Int | ")?.1.strip_suffix("}}")?;
        // The library has a function for each measure.
        let formula = formula.replace("total", "sum").replace("len", "count");
        Some((
            at.parse::<usize>().ok()?,
            format!("let v = {value} in {formula};\n"),
        ))
    };
    let (positions, claims): (Vec<_>, String) =
        check(&statements).output.lines().filter_map(claim).unzip();
    assert!(
        positions.len() > CASES / 2,
        "the generator has lost its balance"
    );
    let ran = run(&["--untyped"], &format!("{LIBRARY}{claims}"));
    assert_eq!(ran.errors, "");
    let lines: Vec<_> = ran.output.lines().collect();
    let truths = &lines[lines.len() - positions.len()..];
    for ((at, claim), truth) in positions.iter().zip(claims.lines()).zip(truths) {
        assert_eq!(
            *truth, "true",
            "{:?} is said to satisfy {claim}",
            cases[*at]
        );
    }
}

#[test]
fn accepted_programs_keep_their_refinements() {
    let cases = sample((comparison(Just("y".to_owned())), body(), postcondition()));
    let definitions: String = (cases.iter().enumerate())
        .map(|(at, (pre, body, post))| {
            let ty = format!("x:Nat -> y:{{y:Int | {pre}}} -> {{v:Int | {post}}}");
            format!("f{at} = (lambda x. lambda y. {body}) as {ty};\n")
        })
        .collect();
    let checked = check(&definitions);

    let is_accepted = |at: usize| checked.output.contains(&format!("\nf{at} : "));
    let trials: String = (cases.iter().enumerate())
        .map(|(at, (pre, _, post))| {
            let holds = format!("lambda x. lambda y. {pre} => (let v = f{at} x y in {post})");
            format!("{{case{at}=everywhere ({holds})}};\n")
        })
        .collect();
    let everywhere = "everywhere = lambda p. letrec go = lambda i. i == 28 || (p (i / 7) (i % 7 - 3) && go (i + 1)) in go 0;";
    let ran = run(
        &["--untyped"],
        &format!("{LIBRARY}{definitions}{everywhere}{trials}"),
    );
    let holds = |at: usize| ran.output.contains(&format!("{{case{at}=true}}"));
    for at in (0..CASES).filter(|at| is_accepted(*at)) {
        assert!(holds(at), "accepted, but wrong: {:?}", cases[at]);
    }
    let count = |test: &dyn Fn(usize) -> bool| (0..CASES).filter(|at| test(*at)).count();
    let (accepted, broken) = (count(&is_accepted), count(&|at| !holds(at)));
    println!("{CASES} programs: {accepted} accepted, {broken} break their refinement");
    assert!(
        accepted > CASES / 8 && broken > CASES / 8,
        "the generator has lost its balance"
    );
}

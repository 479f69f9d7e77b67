//! A generated refined program that is accepted never breaks its refinement when it is run.
//!
//! Each case is a function with a random body, precondition and postcondition. If Keel accepts it,
//! the untyped calculus evaluates it and the two conditions on a grid of arguments.

use super::run;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

const CASES: usize = 120;

const LIBRARY: &str = "
id = lambda X. lambda a:X. a as X;
max = lambda a:Int. lambda b:Int. id[Int] (if a > b then a else b);
twice = lambda f:Int -> Int. lambda a:Int. f (f a);
data Box[A, p:A -> Bool] = Box({v:A | p v});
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
    // `$A` and `$B` are integers, and `$C` is a condition. Binders shadow `x` and `y` on purpose.
    const FORMS: &[&str] = &[
        "$A + $B",
        "$A - $B",
        "$A / $B",
        "if $C then $A else $B",
        "if $C && $A > 0 then $A else $B",
        "let y = $A in $B",
        "(lambda x:Int. $A) $B",
        "max $A $B",
        "id[Int] $A",
        "twice (lambda x. $A) $B",
        "(if $C then {l=$A, r=0} else {l=$B}).l",
        "(if $C then lambda x:Int. $A else lambda y:Nat. y) $B",
        "head[Int] (cons[Int] $A (cons[Int] $B nil[Int]))",
        "case Box[Int] $A of Box y ==> $B",
        "case (if $C then <l=$A> else <r=$B>) of <l=x> ==> x | <r=y> ==> y + 1",
        "let g = lambda x:Int. $A in g (g $B)",
        "letrec go : Int -> Int -> Int = lambda n. lambda y. if n <= 0 then y else go (n - 1) $A in go 2 $B",
        "$A as Nat",
    ];
    leaf().prop_recursive(3, 8, 2, |inner| {
        (select(FORMS), inner.clone(), inner, comparison(leaf())).prop_map(|(form, a, b, c)| {
            format!(
                "({})",
                form.replace("$A", &a).replace("$B", &b).replace("$C", &c)
            )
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

#[test]
fn accepted_programs_keep_their_refinements() {
    let mut runner = TestRunner::deterministic();
    let strategy = (comparison(Just("y".to_owned())), body(), postcondition());
    let cases: Vec<_> = (0..CASES)
        .map(|_| strategy.new_tree(&mut runner).unwrap().current())
        .collect();
    let definitions: String = (cases.iter().enumerate())
        .map(|(at, (pre, body, post))| {
            let ty = format!("x:Nat -> y:{{y:Int | {pre}}} -> {{v:Int | {post}}}");
            format!("f{at} = (lambda x. lambda y. {body}) as {ty};\n")
        })
        .collect();
    let checked = run(&[], &format!("{LIBRARY}{definitions}"));
    assert!(
        checked
            .codes
            .iter()
            .all(|code| code == "unproved-constraint" || code == "undecided"),
        "{}",
        checked.errors
    );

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

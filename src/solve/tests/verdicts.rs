use super::*;
use crate::logic::Int;
use crate::solve::Method;

/// The facts prove `goal`, and refute its near miss.
#[track_caller]
fn separates(facts: &[&str], goal: &str, near_miss: &str) {
    assert_eq!(verdict(facts, goal), Verdict::Proved, "{goal}");
    assert_eq!(verdict(facts, near_miss), Verdict::Refuted, "{near_miss}");
}

fn count(solver: &Solver, method: Method) -> u64 {
    let stats = solver.stats();
    let tally = stats.decided_by().find(|(other, _)| *other == method);
    tally.expect("every method is listed").1.count
}

#[test]
fn linear_arithmetic() {
    separates(&[], "= (- (+ n 1) 1) n", "= (- (+ n 1) 2) n");
    separates(&[], "= (* 8 n) (* n 8)", "= (* 8 n) (* n 9)");
    separates(&["< a b", "< b c"], "< (+ a 1) c", "< (+ a 2) c");
    separates(&["= (* 2 a) (* 3 b)", "> a 0"], ">= a 3", ">= a 4");
}

#[test]
fn sets_and_booleans() {
    separates(&["in n 8 16 32"], "= (mod n 8) 0", "= (mod n 16) 0");
    separates(&["in n 8 16 32", "!= n 16"], "in n 8 32", "in n 8 16");
    separates(&["= p (< a 4)", "or (not p) q", "= a 3"], "q", "not p");
    separates(&["= a (if p 32 64)"], ">= a 32", "> a 32");
    separates(&[], ">= (abs a) a", "> (abs a) a");
}

#[test]
fn division_is_euclidean() {
    separates(&["= a -7"], "= (div a 2) -4", "= (div a 2) -3");
    separates(&["= a -7"], "= (mod a -2) 1", "= (mod a -2) -1");
    separates(&["> b 0"], "< (mod a b) b", "> (mod a b) 0");
    separates(&["= (mod a 8) 0"], "= (* 4 (div a 4)) a", "= (mod a 16) 0");
}

#[test]
fn nothing_is_known_of_division_by_zero() {
    separates(&["= a b"], "= (div a 0) (div b 0)", "= (div a 0) 0");
    assert_eq!(verdict(&[], ">= (mod a b) 0"), Verdict::Refuted);
}

#[test]
fn products() {
    let facts = ["in n 8 16 32", "<= 0 i", "< i m"];
    separates(
        &facts,
        "<= (* (+ i 1) n) (* m n)",
        "< (* (+ i 1) n) (* m n)",
    );
    separates(&["> a 0", "> b 0"], ">= (* a b) a", "> (* a b) a");
}

#[test]
fn powers() {
    separates(&[">= n 0"], "> (^ n) 0", "> (^ n) 1");
    separates(&["< n 0"], ">= (^ n) 0", "= (^ n) 0");
    separates(&[">= n 0"], "= (^ (+ n 3)) (* 8 (^ n))", "= (^ (+ n 3)) 8");
    separates(&["<= 0 a", "<= a b"], "<= (^ a) (^ b)", "< (^ a) (^ b)");
    separates(
        &["<= 0 n", "<= n 200"],
        "<= (^ n) (^ 200)",
        "< (^ n) (^ 200)",
    );
    separates(&["<= (^ n) 1000"], "<= n 9", "<= n 8");
    separates(
        &["<= 3 n", "<= n 16"],
        "= (mod (^ n) 8) 0",
        "= (mod (^ n) 16) 0",
    );
    let rotation = "^ (if (= n 32) 5 6)";
    separates(
        &["in n 32 64"],
        &format!(">= n ({rotation})"),
        &format!("> n ({rotation})"),
    );
    let sum = "= (^ (+ a b)) (* (^ a) (^ b))";
    assert_eq!(verdict(&[">= a 0", ">= b 0"], sum), Verdict::Proved);
    assert_eq!(verdict(&[">= a 0"], sum), Verdict::Refuted);
}

#[test]
fn a_false_value_for_a_power_refutes_nothing() {
    assert_eq!(verdict(&[">= n 0"], "!= (^ n) 24"), Verdict::Proved);
    assert_ne!(
        verdict(&["> n 5000"], "!= (mod (^ n) 3) 0"),
        Verdict::Refuted
    );
}

#[test]
fn a_huge_power_is_not_computed() {
    assert_eq!(verdict(&[], "> (^ (^ 64)) 1000"), Verdict::Proved);
    assert_ne!(verdict(&[], "= (^ (^ 64)) n"), Verdict::Proved);
}

#[test]
fn predicates_are_uninterpreted() {
    let facts = ["apply P a p", "<= a b", "<= b a"];
    separates(&facts, "apply P b p", "apply P b q");
}

#[test]
fn a_contradiction_anywhere_proves_everything() {
    assert_eq!(verdict(&["< a b", "< b a"], "= x 1"), Verdict::Proved);
    assert_eq!(verdict(&["< a b", "< b a"], "false"), Verdict::Proved);
    assert_eq!(verdict(&["< a b", "< b c"], "false"), Verdict::Refuted);
    assert_eq!(verdict(&["= a (+ a 1)"], "false"), Verdict::Proved);
}

#[test]
fn retracted_facts_leave_no_trace() {
    let solver = solver(false);
    let mut prover = prover(&solver, &["< a b", "= x 3", "< b a"]);
    assert_eq!(prover.prove(&term("= x 4"), site()), Verdict::Proved);
    prover.retract(2);
    assert_eq!(prover.prove(&term("= x 4"), site()), Verdict::Refuted);
    prover.retract(1);
    assert_eq!(prover.prove(&term("= x 3"), site()), Verdict::Refuted);
    prover.assume(fact(term("< b a")));
    assert_eq!(prover.prove(&Term::FALSE, site()), Verdict::Proved);
}

#[test]
fn a_value_must_be_the_only_one() {
    for solver in [solver(false), solver(true)] {
        let mut prover = prover(&solver, &["in n 8 16", "in m 8 16", "< n m", "< x n"]);
        assert_eq!(prover.value_of(&term("+ n m"), site()), Some(Int::from(24)));
        assert_eq!(prover.value_of(&term("x"), site()), None);
    }
}

#[test]
fn renamed_queries_share_the_memo_and_spare_z3() {
    let solver = solver(false);
    prover(&solver, &["< a b", "< b c"]).prove(&term("< a c"), site());
    prover(&solver, &["< x y", "> m 0", "< y z"]).prove(&term("< x z"), site());
    let counts = [Method::Search, Method::Memo, Method::Z3].map(|it| count(&solver, it));
    assert_eq!(counts, [1, 1, 0]);
}

#[test]
fn an_obligation_keeps_the_connected_facts_and_has_a_small_counterexample() {
    let solver = solver(false);
    let mut prover = prover(&solver, &["and (<= 0 i) (> x 3) (<= i n)", "= n 8"]);
    let obligation = prover.obligation(&term("< i 8"), site());
    let facts: Vec<Term> = obligation.facts.iter().map(|it| it.term.clone()).collect();
    assert_eq!(facts, ["<= 0 i", "<= i n", "= n 8"].map(term));
    let values = solver.counterexample(&obligation).expect("the goal fails");
    let values: Vec<_> = values
        .into_iter()
        .map(|(var, it)| (var.into(), it))
        .collect();
    assert_eq!(values, [(term("i"), term("8")), (term("n"), term("8"))]);
    let true_goal = prover.obligation(&term("< i 9"), site());
    assert_eq!(solver.counterexample(&true_goal), None);
}

/// Assumes `0 <= v < n` and `v >= previous v` many times, with goals that pass and fail between.
#[test]
fn a_long_connected_body_never_reaches_z3() {
    let solver = solver(false);
    let mut prover = prover(&solver, &["> n 0"]);
    let nth = |index: usize| Term::Var(Var::new(1000 + index, Sort::Int));
    let length = 300;
    for index in 1..length {
        let about = |text: &str| {
            term(text).substitute(&|var| match Letters.name(var).as_str() {
                "x" => Some(nth(index)),
                "y" => Some(nth(index - 1)),
                _ => None,
            })
        };
        prover.assume(fact(about("and (<= 0 x) (< x n) (>= x y)")));
        assert_eq!(prover.prove(&about("< y n"), site()), Verdict::Proved);
        assert_eq!(prover.prove(&about("> x y"), site()), Verdict::Refuted);
        assert_eq!(prover.prove(&Term::FALSE, site()), Verdict::Refuted);
    }
    assert_eq!(count(&solver, Method::Z3), 0);
    prover.assume(fact(Term::binary(
        Op::Lt,
        &nth(length - 1),
        &nth(length - 9),
    )));
    assert_eq!(prover.prove(&Term::FALSE, site()), Verdict::Proved);
}

#[test]
fn a_query_that_z3_cannot_decide_ends() {
    let goal = "!= (+ (* a (* a a)) (* b (* b b))) (* c (* c c))";
    assert_eq!(
        verdict(&["> a 0", "> b 0", "> c 0"], goal),
        Verdict::Unknown
    );
}

#[test]
fn the_products_of_vector_code_never_reach_z3() {
    let cases: [(&[&str], &str); 4] = [
        (&[">= w 0", "<= 0 i", "< i n"], ">= (* n w) w"),
        (
            &["> w 0", "<= 0 i", "< i n"],
            "<= (* 8 (* (+ i 1) w)) (* (* 8 n) w)",
        ),
        (&["> w 0", "= m (* n w)", "> m 0"], "> n 0"),
        (&["> w 0", "= (mod n w) 0"], "= (* w (div n w)) n"),
    ];
    let solver = solver(false);
    for (facts, goal) in cases {
        separates(facts, goal, &format!("and ({goal}) (> w 1)"));
        prover(&solver, facts).prove(&term(goal), site());
    }
    assert_eq!(count(&solver, Method::Z3), 0);
}

//! The shortcuts against Z3 and against evaluation, on random obligations.
//! `PROPTEST_CASES` and `PROPTEST_RNG_SEED` make a longer or a different run.

use super::*;
use crate::logic::{Int, Knowledge, Model};
use crate::solve::lemmas::{self, Powers};
use crate::solve::witness::LONG_CONTEXT;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

const INTEGERS: [&str; 4] = ["a", "b", "c", "d"];

fn config(cases: u32) -> ProptestConfig {
    let mut config = ProptestConfig::with_cases(cases);
    config.rng_seed = RngSeed::Fixed(1);
    config.failure_persistence = None;
    proptest::test_runner::contextualize_config(config)
}

fn constant() -> BoxedStrategy<Term> {
    let edge = (
        select(&[31, 63, 64, 130][..]),
        -1..=1i64,
        select(&[-1, 1][..]),
    );
    let huge = edge.prop_map(|(bits, offset, sign)| {
        Term::Int(&(&Int::pow2(bits) + &offset.into()) * &sign.into())
    });
    prop_oneof![12 => (-4..=9i64).prop_map(Term::int), 1 => huge].boxed()
}

fn variable() -> BoxedStrategy<Term> {
    select(&INTEGERS[..]).prop_map(term).boxed()
}

fn binary(
    ops: &'static [Op],
    left: BoxedStrategy<Term>,
    right: BoxedStrategy<Term>,
) -> impl Strategy<Value = Term> {
    (select(ops), left, right).prop_map(|(op, a, b)| Term::new(op, [a, b]))
}

fn comparison(left: BoxedStrategy<Term>, right: BoxedStrategy<Term>) -> BoxedStrategy<Term> {
    binary(
        &[Op::Eq, Op::Ne, Op::Le, Op::Lt, Op::Ge, Op::Gt],
        left,
        right,
    )
    .boxed()
}

fn integer() -> BoxedStrategy<Term> {
    let leaf = prop_oneof![2 => variable(), 1 => constant()];
    let grow = |inner: BoxedStrategy<Term>| {
        let unary = (select(&[Op::Neg, Op::Abs, Op::Pow2][..]), inner.clone());
        let test = comparison(inner.clone(), inner.clone());
        prop_oneof![
            6 => binary(&[Op::Add, Op::Sub], inner.clone(), inner.clone()),
            4 => binary(&[Op::Mul, Op::Div, Op::Mod], inner.clone(), constant()),
            1 => binary(&[Op::Mul, Op::Div, Op::Mod], inner.clone(), inner.clone()),
            2 => unary.prop_map(|(op, operand)| Term::new(op, [operand])),
            1 => [test, inner.clone(), inner].prop_map(|parts| Term::new(Op::Ite, parts)),
        ]
    };
    leaf.prop_recursive(3, 6, 2, grow).boxed()
}

fn boolean() -> BoxedStrategy<Term> {
    let members = [variable(), constant(), constant(), constant()];
    let leaf = prop_oneof![
        4 => comparison(integer(), integer()),
        4 => comparison(variable(), constant()),
        1 => binary(&[Op::Eq], variable(), integer()),
        1 => members.prop_map(|parts| Term::new(Op::In, parts)),
        1 => select(&["p", "q"][..]).prop_map(term),
    ];
    let grow = |inner: BoxedStrategy<Term>| {
        let parts = [inner.clone(), inner.clone(), inner.clone()];
        prop_oneof![
            6 => binary(&[Op::And, Op::Or, Op::Or, Op::Eq, Op::Ne], inner.clone(), inner.clone()),
            1 => inner.prop_map(|it| it.negated()),
            1 => parts.prop_map(|parts| Term::new(Op::Ite, parts)),
        ]
    };
    prop_oneof![2 => leaf.clone(), 1 => leaf.prop_recursive(2, 4, 2, grow)].boxed()
}

fn model() -> impl Strategy<Value = Model> {
    (prop::array::uniform4(constant()), any::<[bool; 2]>()).prop_map(|(numbers, truths)| {
        let mut model = Model::default();
        let values = numbers.into_iter().chain(truths.map(Term::Bool));
        for (name, value) in INTEGERS.iter().chain(&["p", "q"]).zip(values) {
            term(name).each_var(|var| model.set(var, value.clone()));
        }
        model
    })
}

/// `term` or its negation, whichever the model makes true.
fn as_true(model: &Model, term: &Term) -> Option<Term> {
    let is_true = model.is_true(term)?;
    Some(if is_true {
        term.clone()
    } else {
        term.negated()
    })
}

fn divides_by_zero(term: &Term) -> bool {
    term.as_node().is_some_and(|(op, args)| {
        matches!(op, Op::Div | Op::Mod) && args[1].as_int().is_none_or(Int::is_zero)
            || args.iter().any(divides_by_zero)
    })
}

proptest! {
    #![proptest_config(config(2000))]

    #[test]
    fn normal_forms_keep_their_value(
        model in model(),
        facts in prop::collection::vec(boolean(), 0..5),
        subject in prop_oneof![integer(), boolean()],
    ) {
        let mut known = Knowledge::default();
        for fact in facts.iter().filter_map(|fact| as_true(&model, fact)) {
            prop_assert!(known.learn(&known.formula(&fact)).is_ok());
        }
        let normal = known.simplify(&subject);
        if let (Some(before), Some(after)) = (model.evaluate(&subject), model.evaluate(&normal)) {
            prop_assert_eq!(before, after);
        }
    }
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn nothing_is_proved_that_a_model_denies(
        model in model(),
        terms in prop::collection::vec(boolean(), 1..9),
    ) {
        let mut truths: Vec<Term> = terms.iter().filter_map(|it| as_true(&model, it)).collect();
        let goal = truths.pop().unwrap_or(Term::TRUE).negated();
        let solver = solver(false);
        let mut prover = Prover::new(&solver);
        truths.into_iter().for_each(|truth| prover.assume(fact(truth)));
        prop_assert_ne!(prover.prove(&goal, site()), Verdict::Proved);
    }

    #[test]
    fn shortcuts_agree_with_z3_as_facts_come_and_go(
        padding in select(&[0, 0, 0, LONG_CONTEXT][..]),
        steps in prop::collection::vec((0..12usize, boolean(), boolean()), 1..7),
    ) {
        let solvers = [solver(false), solver(true)];
        let mut provers = solvers.each_ref().map(Prover::new);
        // Facts of no consequence, which make the shortcuts treat the context as a long one.
        for index in 0..padding {
            let other = Term::Var(Var::new(1000 + index, Sort::Int));
            provers[0].assume(fact(Term::binary(Op::Le, &other, &term("a"))));
        }
        for (depth, assumption, goal) in steps {
            provers[0].retract(padding + depth);
            provers[1].retract(depth);
            let [quick, slow] = provers.each_mut().map(|prover| {
                prover.assume(fact(assumption.clone()));
                prover.prove(&goal, site())
            });
            // Facts with no variable in common can still disagree on what `div(1, 0)` is.
            let mut terms = provers[0].facts().iter().map(|it| &it.term).chain([&goal]);
            let is_excused = quick == Verdict::Refuted && terms.any(divides_by_zero);
            if quick != Verdict::Unknown && slow != Verdict::Unknown && !is_excused {
                prop_assert_eq!(quick, slow);
            }
        }
    }
}

proptest! {
    #![proptest_config(config(300))]

    /// Z3 trusts the lemmas too, so only evaluation can catch a false one.
    #[test]
    fn every_lemma_is_true(model in model(), [a, b] in [integer(), integer()], gap in constant()) {
        let exponents = [Term::binary(Op::Add, &a, &b), Term::binary(Op::Add, &a, &gap), a.clone(), b.clone()];
        let powers = exponents.map(|exponent| Term::verbatim(Op::Pow2, [exponent]));
        let quotient = Term::verbatim(Op::Div, [a.clone(), b.clone()]);
        let query = powers.map(|power| Term::verbatim(Op::Le, [power, quotient.clone()]));
        let powers = Powers::of(&query);
        let meanings = [&a, &b, &quotient].map(lemmas::meaning);
        let products = [&a, &b].map(|factor| Term::verbatim(Op::Mul, [factor.clone(), term("d")]));
        let all = [powers.laws(), powers.tables(), meanings.into(), lemmas::product_order(&products)];
        for lemma in all.iter().flatten() {
            prop_assert_ne!(model.is_true(lemma), Some(false), "{:?}", lemma);
        }
    }
}

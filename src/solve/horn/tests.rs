use super::*;
use crate::logic::Sort;
use crate::source::Sources;

struct Numbered;

impl Naming for Numbered {
    fn name(&self, var: Var) -> String {
        format!("x{}", var.index())
    }
}

const I: Var = Var::new(0, Sort::Int);
const N: Var = Var::new(1, Sort::Int);
const INVARIANT: Var = Var::new(2, Sort::Predicate);

fn invariant(counter: Term) -> Term {
    Term::new(Op::Apply, [INVARIANT.into(), counter, N.into()])
}

/// `i = 0; while i < n { i += stride }` from `n >= 0`, and whether `goal` holds at the exit.
fn count_up(stride: i64, goal: Term) -> (String, bool) {
    let span = Span::new(Sources::default().add("loop", "", false), 0, 0);
    let (i, n) = (Term::from(I), Term::from(N));
    let guard = Term::binary(Op::Lt, &i, &n);
    let next = Term::binary(Op::Add, &i, &Term::int(stride));
    let mut horn = Horn::default();
    horn.declare(INVARIANT, vec![I, N]);
    for (term, goal) in [
        (
            Term::binary(Op::Ge, &n, &Term::int(0)),
            invariant(Term::int(0)),
        ),
        (invariant(i.clone()), guard.implies(&invariant(next))),
        (invariant(i.clone()).and(&guard.negated()), goal),
    ] {
        let origin = Origin::Type;
        let premises = horn.assume(Premises::default(), Fact { term, origin, span });
        horn.require(Clause {
            premises,
            goal,
            span,
            purpose: Purpose::Requested,
        });
    }
    let owner = Owner {
        definition: Symbol::new("loop"),
        naming: &Numbered,
    };
    let solver = Solver::default();
    let candidates = |_, _: &[Var]| Qualifier::comparisons(&i, &[Term::int(0), n.clone()]);
    let solution = horn.solve(&solver, owner, candidates).unwrap();
    let found = solution
        .apply(&invariant(i))
        .render(&|var| Numbered.name(var));
    (found, horn.verify(&solver, owner, &solution).is_ok())
}

#[test]
fn finds_the_strongest_invariant_without_redundant_conjuncts() {
    let exact = Term::from(I).equals(&N.into());
    assert_eq!(count_up(1, exact), ("x0 <= x1 & x0 >= 0".to_owned(), true));
}

#[test]
fn a_candidate_that_is_not_inductive_is_dropped() {
    let exact = Term::from(I).equals(&N.into());
    assert_eq!(count_up(2, exact), ("x0 >= 0".to_owned(), false));
}

#[test]
fn a_goal_that_is_not_horn_is_still_checked() {
    assert!(!count_up(1, invariant(I.into()).negated()).1);
    assert!(count_up(1, invariant(Term::int(-1)).negated()).1);
}

#[test]
fn a_mined_qualifier_ranges_over_distinct_variables() {
    let [a, b, c] = [3, 4, 5].map(|index| Var::new(index, Sort::Int));
    let formula = Term::from(a).equals(&Term::binary(Op::Sub, &b.into(), &c.into()));
    let qualifier = Qualifier::mine(&formula, a, |_| Some(())).unwrap();
    let instances = qualifier.instances(a, &[I, N], |_, ()| true);
    let shown: Vec<_> = instances
        .iter()
        .map(|term| term.render(&|var| Numbered.name(var)))
        .collect();
    assert_eq!(shown, ["x3 == x0 - x1", "x3 == x1 - x0"]);
    assert_eq!(Qualifier::mine(&formula, I, |_| None::<()>), None);
}

//! The strategies against each other, and against evaluation.

use super::circuit::Circuit;
use super::lower::Lowered;
use super::{Answer, smt};
use crate::verify::Limits;
use crate::verify::symbolic::{Id, Op, Origin, Range, Sort, TRUE, Terms};

fn in_circuit(terms: &mut Terms, condition: Id) -> Answer {
    let nodes = terms.reachable(&[condition]);
    Circuit::default().solve(terms, &[condition], &nodes, &Limits::none().budget())
}

pub fn is_impossible_in_circuit(terms: &mut Terms, condition: Id) -> bool {
    matches!(in_circuit(terms, condition), Answer::Unsat)
}

/// Whether Z3 says so of its integers as they are and as bitvectors, and a circuit does too if it can.
pub fn is_impossible_every_way(terms: &mut Terms, condition: Id) -> bool {
    let nodes = terms.reachable(&[condition]);
    let mut forms = vec![
        vec![condition],
        Lowered::default().lower(terms, &[condition], &nodes),
    ];
    forms.dedup();
    let is_finite = |id: &Id| match terms.sort(*id) {
        Sort::Int => terms.range(*id).ends().is_some(),
        sort => !matches!(sort, Sort::Real | Sort::Text),
    };
    let has_circuit = nodes.iter().all(is_finite);
    forms.iter().all(|it| {
        matches!(
            smt::solve(terms, it, &Limits::none().budget()),
            Answer::Unsat
        )
    }) && (!has_circuit || is_impossible_in_circuit(terms, condition))
}

pub fn lowers_to_true(terms: &mut Terms, condition: Id) -> bool {
    let nodes = terms.reachable(&[condition]);
    Lowered::with_parities()
        .lower(terms, &[condition], &nodes)
        .last()
        == Some(&TRUE)
}

/// For each pair of operands, the circuit must allow the result that evaluation gives, and no other.
#[test]
fn each_gate_agrees_with_evaluation_on_all_small_words() {
    use Op::*;
    for width in [1, 2, 3, 5] {
        for op in [
            Eq,
            Le,
            SignedLe,
            And,
            Or,
            Xor,
            Add,
            Sub,
            Mul,
            Div,
            Mod,
            ShiftLeft,
            ShiftRight,
            ShiftRightSigned,
        ] {
            let (mut terms, mut circuit, budget) = (
                Terms::default(),
                Circuit::default(),
                Limits::none().budget(),
            );
            let [a, b] = [0, 1].map(|_| {
                terms.fresh(
                    &Origin::Auxiliary("x").into(),
                    Sort::Bits(width),
                    Range::ALL,
                )
            });
            let result = terms.apply(op, &[a, b]);
            for [x, y] in (0..1u64 << (2 * width))
                .map(|it| [it >> width, it % (1 << width)].map(|it| Id::Word(width, it)))
            {
                let value = terms.apply(op, &[x, y]);
                let is_right = terms.eq(result, value);
                for (claim, is_possible) in [(is_right, true), (terms.not(is_right), false)] {
                    let assertions = [terms.eq(a, x), terms.eq(b, y), claim];
                    let nodes = terms.reachable(&assertions);
                    let answer = circuit.solve(&mut terms, &assertions, &nodes, &budget);
                    assert!(
                        matches!(
                            (&answer, is_possible),
                            (Answer::Sat(_), true) | (Answer::Unsat, false)
                        ),
                        "{op:?} {x:?} {y:?}: {answer:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn a_wide_product_gets_its_circuit_when_a_model_needs_it() {
    let mut terms = Terms::default();
    let [a, b] =
        [0, 1].map(|_| terms.fresh(&Origin::Auxiliary("x").into(), Sort::Bits(24), Range::ALL));
    let product = terms.mul(a, b);
    let is_odd = terms.eq(product, Id::Word(24, 12345));
    assert!(matches!(in_circuit(&mut terms, is_odd), Answer::Sat(_)));
    let has_odd_factor = terms.is_set(a, 0);
    let impossible = terms.and_not(is_odd, has_odd_factor);
    assert!(is_impossible_in_circuit(&mut terms, impossible));
}

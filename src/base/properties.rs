//! Seeded properties of the plain calculi, on generated types and well-typed terms.

mod generate;

use super::context::Search;
use super::lattice::meet;
use super::{Definitions, Halt, Machine, Plain, Type};
use generate::Generator;

const SEEDS: u64 = 1_000;
const MAX_STEPS: usize = 30;
const MAX_DEPTH: u32 = 40;

fn each_seed(property: impl Fn(&mut Generator, u64)) {
    for seed in 0..SEEDS {
        property(&mut Generator::new(seed), seed);
    }
}

fn holds(generator: &Generator, sub: &Type<Plain>, sup: &Type<Plain>) -> bool {
    generator.context.is_subtype(sub, sup)
}

#[test]
fn progress_and_preservation() {
    let steps = std::cell::Cell::new(0);
    each_seed(|generator, seed| {
        let (ty, term) = generator.program();
        let definitions = Definitions::default();
        let mut machine = Machine::new(term, &definitions, u64::MAX);
        for _ in 0..MAX_STEPS {
            let term = machine.term().unwrap();
            // An unrolling `fix` can outgrow the stack of a test.
            if term.depth() > MAX_DEPTH {
                return;
            }
            let typing = generator.context.type_of(&term, Some(&ty), false);
            assert!(typing.is_ok(), "seed {seed} loses its type: {typing:?}");
            match machine.step() {
                Ok(Some(_)) => steps.set(steps.get() + 1),
                Ok(None) => return assert!(term.is_value(), "seed {seed} is stuck"),
                Err(halt) => return assert!(matches!(halt, Halt::EmptyList(_)), "seed {seed}"),
            }
        }
    });
    println!("{SEEDS} terms took {} steps", steps.get());
    assert!(steps.get() > 3 * SEEDS, "the generated terms hardly reduce");
}

#[test]
fn subtyping_is_reflexive() {
    each_seed(|generator, seed| {
        let ty = generator.open_type();
        assert!(holds(generator, &ty, &ty), "seed {seed}");
    });
}

#[test]
fn subtyping_is_transitive() {
    each_seed(|generator, seed| {
        let middle = generator.open_type();
        let (low, high) = (
            generator.vary(&middle, false),
            generator.vary(&middle, true),
        );
        for (sub, sup) in [(&low, &middle), (&middle, &high), (&low, &high)] {
            assert!(holds(generator, sub, sup), "seed {seed}");
        }
    });
}

#[test]
fn join_is_an_upper_bound_and_meet_a_lower_one() {
    let proper = std::cell::Cell::new(0);
    each_seed(|generator, seed| {
        let common = generator.open_type();
        let [a, b] = [seed % 2 == 0, seed % 4 < 2].map(|up| generator.vary(&common, up));
        let high = generator.context.join(&a, &b).unwrap();
        let low = meet(&mut Search::new(&generator.context, false), &a, &b).unwrap();
        for side in [&a, &b] {
            assert!(
                holds(generator, side, &high) && holds(generator, &low, side),
                "seed {seed}"
            );
        }
        proper.set(proper.get() + u64::from(high != a && high != b));
    });
    assert!(
        proper.get() > SEEDS / 20,
        "the generated types are nearly always comparable"
    );
}

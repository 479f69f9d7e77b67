//! The source of a run on constants, which replays a counterexample or tries a guess.

use crate::source::Span;
use crate::verify::budget::Budget;
use crate::verify::execute::{Evaluation, Path, Shown, Source};
use crate::verify::query::draw;
use crate::verify::site::stable_hash;
use crate::verify::symbolic::{Constant, Inputs, Key, Origin, Range, Sort};
use std::cell::RefCell;
use std::rc::Rc;

#[derive(Default)]
pub struct Constants {
    pub given: RefCell<Inputs>,
    /// An input that is not given is drawn with this seed, and is then given. Without one, it is as small as it can be.
    seed: Option<u64>,
    /// The inputs that the run has made, in order.
    pub shown: RefCell<Vec<Shown>>,
}

impl Constants {
    pub fn new(given: Inputs, seed: Option<u64>) -> Rc<Self> {
        Rc::new(Self {
            given: given.into(),
            seed,
            shown: RefCell::default(),
        })
    }

    pub fn path<'e>(self: &Rc<Self>, budget: Budget, span: Span) -> Path<'e> {
        Path::new(self.clone(), budget, span)
    }
}

impl Source for Constants {
    fn evaluation(&self) -> Evaluation {
        Evaluation::Replay
    }

    fn value(&self, key: &Key, sort: Sort, range: &Range) -> Option<Constant> {
        let mut given = self.given.borrow_mut();
        Some(match (given.get(key), sort, self.seed) {
            // A replay knows the width, and so may have less room than the search had.
            (Some(Constant::Bits(_, value)), Sort::Bits(room), _) => {
                Constant::bits(room, value.clone())
            }
            (Some(Constant::Int(value)), Sort::Int, _)
                if range
                    .meet(&Range::between(value.clone(), value.clone()))
                    .is_empty() =>
            {
                Constant::least(sort, range)
            }
            (Some(constant), ..) if constant.sort() == sort => constant.clone(),
            (None, _, Some(seed)) => {
                let drawn = draw(sort, range, stable_hash((seed, key.to_string())));
                given.entry(key.clone()).or_insert(drawn).clone()
            }
            _ => Constant::least(sort, range),
        })
    }

    /// An `undefined` is shown only if the solver had a say in it.
    fn note(&self, input: Shown) {
        let mut shown = self.shown.borrow_mut();
        let is_wanted = match input.origin {
            Origin::Undefined(..) => {
                self.seed.is_none()
                    && self
                        .given
                        .borrow()
                        .keys()
                        .any(|it| it.origin == input.origin)
            }
            _ => shown.iter().all(|it| it.label != input.label),
        };
        if is_wanted {
            shown.push(input);
        }
    }
}

//! When two symbolic strings are equal, as a condition on bitvectors.
//!
//! Solvers are slow on strings, and know nothing of the digits of a number. So a string becomes an
//! acyclic automaton whose branches and characters are terms, and two automata are walked in step.
//! Most pairs differ in a constant character, and then the condition is plainly false.

use crate::verify::symbolic::{Constant, FALSE, Id, Notation, Op, TRUE, Terms};
use num_bigint::BigInt;
use rustc_hash::FxHashMap;

/// Past these limits a string may be anything.
const MAX_DEPTH: usize = 4096;
const MAX_STATES: usize = 1 << 22;
const MAX_PAIRS: usize = 1 << 20;
const MAX_NUMBER_BITS: u32 = 256;

/// What is left of a string.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Rest(usize);

const END: Rest = Rest(0);
const UNKNOWN: Rest = Rest(1);

#[derive(Clone, Copy)]
enum State {
    End,
    Unknown,
    /// A byte. One that is not a constant is a digit of a number.
    Byte(Id, Rest),
    Choice(Id, Rest, Rest),
}

pub struct Automata {
    states: Vec<State>,
    /// By a string and what follows it.
    built: FxHashMap<(Id, Rest), Rest>,
    compared: FxHashMap<(Rest, Rest), Id>,
}

impl Automata {
    pub fn new() -> Self {
        Self {
            states: vec![State::End, State::Unknown],
            built: FxHashMap::default(),
            compared: FxHashMap::default(),
        }
    }

    pub fn of(&mut self, terms: &mut Terms, text: Id) -> Rest {
        self.build(terms, text, END, 0)
    }

    /// It holds whenever the two are equal, and only then if all their parts are understood.
    pub fn may_equal(&mut self, terms: &mut Terms, left: Rest, right: Rest) -> Id {
        self.compared = FxHashMap::default();
        self.compare(terms, left, right, 0)
    }

    fn add(&mut self, state: State) -> Rest {
        if self.states.len() >= MAX_STATES {
            return UNKNOWN;
        }
        self.states.push(state);
        Rest(self.states.len() - 1)
    }

    fn literal(&mut self, text: impl DoubleEndedIterator<Item = char>, next: Rest) -> Rest {
        text.rfold(next, |next, it| {
            self.add(State::Byte(Id::Word(8, it.into()), next))
        })
    }

    fn build(&mut self, terms: &mut Terms, text: Id, next: Rest, depth: usize) -> Rest {
        if let Some(known) = self.built.get(&(text, next)) {
            return *known;
        }
        if depth > MAX_DEPTH || self.states.len() >= MAX_STATES {
            return UNKNOWN;
        }
        let start = match terms.as_apply(text) {
            Some((Op::Concat, &[first, second])) => {
                let second = self.build(terms, second, next, depth + 1);
                self.build(terms, first, second, depth + 1)
            }
            Some((Op::Ite, &[test, yes, no])) => {
                let [yes, no] = [yes, no].map(|it| self.build(terms, it, next, depth + 1));
                self.add(State::Choice(test, yes, no))
            }
            Some((Op::Format(Notation::Literal), &[value, width])) => {
                self.bitvector(terms, value, width, next).unwrap_or(UNKNOWN)
            }
            Some((Op::Format(notation), &[value])) => {
                self.number(terms, notation, value, next).unwrap_or(UNKNOWN)
            }
            _ => match terms.as_constant(text).as_deref() {
                Some(Constant::Text(text)) => self.literal(text.iter().copied(), next),
                _ => UNKNOWN,
            },
        };
        self.built.insert((text, next), start);
        start
    }

    fn number(
        &mut self,
        terms: &mut Terms,
        notation: Notation,
        value: Id,
        next: Rest,
    ) -> Option<Rest> {
        let (radix, prefix, ten) = match notation {
            Notation::Decimal => (10, "", b'a'),
            Notation::Hex => (16, "0x", b'a'),
            Notation::UpperHex | Notation::Literal => (16, "0x", b'A'),
        };
        let bits = (terms.range(value).bits()).filter(|it| *it <= MAX_NUMBER_BITS)?;
        let size = terms.abs(value);
        let size = terms.apply(Op::ToBits(bits + 8), &[size]);
        let (mut digits, mut start, mut weight) = (next, None, BigInt::from(1));
        while weight.bits() <= u64::from(bits) + 1 {
            let byte = digit(terms, size, &weight, radix, ten);
            digits = self.add(State::Byte(byte, digits));
            let least = terms.bits(bits + 8, weight.clone());
            let is_this_long = terms.le(least, size);
            start = Some(match start {
                Some(shorter) => self.add(State::Choice(is_this_long, digits, shorter)),
                None => digits,
            });
            weight *= radix;
        }
        let positive = self.literal(prefix.chars(), start?);
        let negative = self.literal("-".chars(), positive);
        Some(match terms.is_negative(value) {
            FALSE => positive,
            test => self.add(State::Choice(test, negative, positive)),
        })
    }

    fn bitvector(&mut self, terms: &mut Terms, value: Id, width: Id, next: Rest) -> Option<Rest> {
        let width = terms.as_size(width).filter(|it| *it <= MAX_NUMBER_BITS)?;
        let (each, prefix) = if width % 4 == 0 { (4, "0x") } else { (1, "0b") };
        let value = terms.apply(Op::ToBits(width + 8), &[value]);
        let digits = (0..width).step_by(each).fold(next, |next, low| {
            let byte = digit(terms, value, &(BigInt::from(1) << low), 1 << each, b'A');
            self.add(State::Byte(byte, next))
        });
        Some(self.literal(prefix.chars(), digits))
    }

    fn compare(&mut self, terms: &mut Terms, left: Rest, right: Rest, depth: usize) -> Id {
        if let Some(known) = self.compared.get(&(left, right)) {
            return *known;
        }
        if depth > MAX_DEPTH || self.compared.len() > MAX_PAIRS {
            return TRUE;
        }
        let is_no_digit =
            |byte| matches!(byte, Id::Word(_, code) if !(code as u8).is_ascii_hexdigit());
        let same = match (self.states[left.0], self.states[right.0]) {
            (State::Unknown, _) | (_, State::Unknown) | (State::End, State::End) => TRUE,
            (State::Choice(test, yes, no), _) => {
                let [yes, no] = [yes, no].map(|it| self.compare(terms, it, right, depth + 1));
                terms.ite(test, yes, no)
            }
            (_, State::Choice(test, yes, no)) => {
                let [yes, no] = [yes, no].map(|it| self.compare(terms, left, it, depth + 1));
                terms.ite(test, yes, no)
            }
            (State::End, _) | (_, State::End) => return FALSE,
            (State::Byte(a, _), State::Byte(b, _)) if is_no_digit(a) != is_no_digit(b) => {
                return FALSE;
            }
            (State::Byte(a, after_a), State::Byte(b, after_b)) => match terms.eq(a, b) {
                FALSE => return FALSE,
                here => {
                    let after = self.compare(terms, after_a, after_b, depth + 1);
                    terms.and(here, after)
                }
            },
        };
        self.compared.insert((left, right), same);
        same
    }
}

/// The character for the digit of `number` that has this weight. `ten` is the digit after 9.
fn digit(terms: &mut Terms, number: Id, weight: &BigInt, radix: u32, ten: u8) -> Id {
    let value = if radix.is_power_of_two() {
        terms.extract(number, weight.bits() as u32 - 1, radix.ilog2())
    } else {
        let width = terms.width(number);
        let (weight, radix) = (terms.bits(width, weight.clone()), terms.bits(width, radix));
        let above = terms.apply(Op::Div, &[number, weight]);
        terms.apply(Op::Mod, &[above, radix])
    };
    let value = terms.resize(value, 8);
    let is_decimal = terms.le(value, Id::Word(8, 9));
    let [decimal, letter] = [b'0', ten - 10].map(|it| terms.offset(value, it.into()));
    terms.ite(is_decimal, decimal, letter)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::verify::symbolic::{Model, Origin, Range, Sort};

    #[test]
    fn automata_agree_with_the_strings_that_they_stand_for() {
        let (mut terms, mut automata) = (Terms::default(), Automata::new());
        let words = ["x", "y"]
            .map(|name| terms.fresh(&Origin::Auxiliary(name).into(), Sort::Bits(8), Range::ALL));
        let [left, right] = words.map(|word| {
            let [unsigned, signed] = [Op::Unsigned, Op::Signed].map(|it| terms.apply(it, &[word]));
            let mut texts = Vec::from(
                ["0x0A", "0xa", "-128", "10", "1", ""].map(|it| terms.constant(Constant::text(it))),
            );
            for notation in [Notation::Decimal, Notation::Hex, Notation::UpperHex] {
                texts.extend([unsigned, signed].map(|it| terms.apply(Op::Format(notation), &[it])));
            }
            for width in [8, 9].map(Id::Small) {
                texts.push(terms.apply(Op::Format(Notation::Literal), &[unsigned, width]));
            }
            let is_odd = terms.is_set(word, 0);
            let lead = terms.ite(is_odd, texts[4], texts[5]);
            texts.push(terms.concat(lead, texts[6]));
            texts
        });
        let values = [0, 1, 9, 10, 11, 16, 100, 101, 128, 171, 255];
        let mut equal = 0;
        for (&a, &b) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
            let [first, second] = [a, b].map(|it| automata.of(&mut terms, it));
            let same = automata.may_equal(&mut terms, first, second);
            for pair in values.iter().flat_map(|x| values.map(|y| [*x, y])) {
                let given = pair.map(|it: u8| Constant::Bits(8, it.into()));
                let model: Model = words.into_iter().zip(given).collect();
                let found = terms.evaluate(&[same, a, b], &model);
                assert_eq!(found[0], Id::Bool(found[1] == found[2]), "{pair:?}");
                equal += usize::from(found[0] == TRUE);
            }
        }
        assert!(equal > 500);
    }
}

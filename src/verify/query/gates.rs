//! A circuit of two-input gates and multiplexers, with structural hashing: equal gates are one, and
//! a gate with a constant input is never made. Each wire is a variable of the SAT solver, whose
//! clauses (Tseitin's encoding) are given to it only once a query needs the wire.

use rustc_hash::FxHashMap;

/// A wire by its number, or with a minus sign its negation.
pub type Wire = i32;

pub const HIGH: Wire = 1;
pub const LOW: Wire = -1;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Gate {
    Free,
    And(Wire, Wire),
    Xor(Wire, Wire),
    Mux(Wire, Wire, Wire),
}

pub struct Gates {
    /// By number. The first two stand for nothing and for [`HIGH`].
    gates: Vec<Gate>,
    known: FxHashMap<Gate, Wire>,
}

impl Default for Gates {
    fn default() -> Self {
        Self {
            gates: vec![Gate::Free; 2],
            known: FxHashMap::default(),
        }
    }
}

impl Gates {
    pub fn count(&self) -> usize {
        self.gates.len()
    }

    pub fn gate(&self, wire: Wire) -> Gate {
        self.gates[wire.unsigned_abs() as usize]
    }

    pub fn free(&mut self) -> Wire {
        self.gates.push(Gate::Free);
        self.gates.len() as Wire - 1
    }

    fn intern(&mut self, gate: Gate) -> Wire {
        *self.known.entry(gate).or_insert_with(|| {
            self.gates.push(gate);
            self.gates.len() as Wire - 1
        })
    }

    pub fn and(&mut self, a: Wire, b: Wire) -> Wire {
        match (a, b) {
            (LOW, _) | (_, LOW) => LOW,
            (HIGH, other) | (other, HIGH) => other,
            _ if a == b => a,
            _ if a == -b => LOW,
            _ => self.intern(Gate::And(a.min(b), a.max(b))),
        }
    }

    pub fn or(&mut self, a: Wire, b: Wire) -> Wire {
        -self.and(-a, -b)
    }

    pub fn xor(&mut self, a: Wire, b: Wire) -> Wire {
        let (sign, low, high) = (
            a.signum() * b.signum(),
            a.abs().min(b.abs()),
            a.abs().max(b.abs()),
        );
        sign * match low {
            _ if low == high => LOW,
            HIGH => -high,
            _ => self.intern(Gate::Xor(low, high)),
        }
    }

    pub fn mux(&mut self, test: Wire, yes: Wire, no: Wire) -> Wire {
        match (test, yes, no) {
            (HIGH, ..) => yes,
            _ if test < 0 => self.mux(-test, no, yes),
            _ if yes == no => yes,
            _ if yes == HIGH || yes == test => self.or(test, no),
            _ if yes == LOW || yes == -test => self.and(-test, no),
            _ if no == LOW || no == test => self.and(test, yes),
            _ if no == HIGH || no == -test => self.or(-test, yes),
            _ if yes == -no => self.xor(test, no),
            _ if yes < 0 => -self.intern(Gate::Mux(test, -yes, -no)),
            _ => self.intern(Gate::Mux(test, yes, no)),
        }
    }

    // Words follow, with the least significant bit first.

    pub fn select(&mut self, test: Wire, yes: &[Wire], no: &[Wire]) -> Vec<Wire> {
        yes.iter()
            .zip(no)
            .map(|(a, b)| self.mux(test, *a, *b))
            .collect()
    }

    pub fn equal(&mut self, a: &[Wire], b: &[Wire]) -> Wire {
        a.iter().zip(b).fold(HIGH, |all, (a, b)| {
            let differs = self.xor(*a, *b);
            self.and(all, -differs)
        })
    }

    /// Unsigned.
    pub fn at_most(&mut self, a: &[Wire], b: &[Wire]) -> Wire {
        a.iter().zip(b).fold(HIGH, |below, (a, b)| {
            let differs = self.xor(*a, *b);
            self.mux(differs, *b, below)
        })
    }

    /// The sum, and the carry out of it.
    pub fn add(&mut self, a: &[Wire], b: &[Wire], mut carry: Wire) -> (Vec<Wire>, Wire) {
        let mut sum = Vec::with_capacity(a.len());
        for (&a, &b) in a.iter().zip(b) {
            let half = self.xor(a, b);
            sum.push(self.xor(half, carry));
            // A constant among the inputs folds, whichever it is.
            carry = self.mux(half, carry, if b.abs() == HIGH { b } else { a });
        }
        (sum, carry)
    }

    /// The difference, and whether `a` is at least `b`.
    pub fn subtract(&mut self, a: &[Wire], b: &[Wire]) -> (Vec<Wire>, Wire) {
        let complement: Vec<Wire> = b.iter().map(|it| -it).collect();
        self.add(a, &complement, HIGH)
    }

    pub fn multiply(&mut self, a: &[Wire], b: &[Wire]) -> Vec<Wire> {
        let mut product = vec![LOW; a.len()];
        for (at, &bit) in b.iter().enumerate().filter(|it| *it.1 != LOW) {
            let row: Vec<Wire> = a[..a.len() - at]
                .iter()
                .map(|it| self.and(*it, bit))
                .collect();
            let (sum, _) = self.add(&product[at..], &row, LOW);
            product[at..].copy_from_slice(&sum);
        }
        product
    }

    /// Restoring division. By zero it gives all ones and the dividend, as SMT-LIB has it.
    pub fn divide(&mut self, a: &[Wire], b: &[Wire]) -> (Vec<Wire>, Vec<Wire>) {
        // What is left is below the divisor, so it needs no more bits than that has.
        let used = b.iter().rposition(|it| *it != LOW).map_or(0, |it| it + 1);
        let (divisor, mut quotient, mut rest) = (
            [&b[..used], &[LOW]].concat(),
            vec![LOW; a.len()],
            vec![LOW; used],
        );
        for at in (0..a.len()).rev() {
            rest.insert(0, a[at]);
            let (difference, is_enough) = self.subtract(&rest, &divisor);
            (quotient[at], rest) = (
                is_enough,
                self.select(is_enough, &difference[..used], &rest[..used]),
            );
        }
        rest.resize(a.len(), LOW);
        let is_zero = self.equal(&divisor, &vec![LOW; used]);
        (
            self.select(is_zero, &vec![HIGH; a.len()], &quotient),
            self.select(is_zero, a, &rest),
        )
    }

    /// A barrel shifter toward the low end, which brings in `fill`.
    pub fn shift_down(&mut self, word: &[Wire], amount: &[Wire], fill: Wire) -> Vec<Wire> {
        let (mut word, mut is_far) = (word.to_vec(), LOW);
        for (at, &bit) in amount.iter().enumerate().filter(|it| *it.1 != LOW) {
            match 1usize.checked_shl(at as u32).filter(|it| *it < word.len()) {
                Some(by) => {
                    let moved = [&word[by..], &vec![fill; by]].concat();
                    word = self.select(bit, &moved, &word);
                }
                None => is_far = self.or(is_far, bit),
            }
        }
        self.select(is_far, &vec![fill; word.len()], &word)
    }
}

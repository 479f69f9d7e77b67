//! Answers that all threads share, keyed by the canonical form of a query.

use super::{Method, Verdict};
use crate::logic::{Formula, Int, Term, Var};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;
use std::sync::{Mutex, MutexGuard, PoisonError};

const SHARDS: usize = 16;

/// A query written out in full, with each variable replaced by its rank. That keeps their order,
/// so two queries with one key are searched alike, and it does not matter which came first.
#[derive(PartialEq, Eq, Hash)]
pub struct Key(Vec<u8>);

type Shard = FxHashMap<Key, (Verdict, Method)>;

#[derive(Default)]
pub struct Memo([Mutex<Shard>; SHARDS]);

impl Memo {
    pub fn get(&self, key: &Key) -> Option<(Verdict, Method)> {
        self.shard(key).get(key).copied()
    }

    pub fn insert(&self, mut key: Key, verdict: Verdict, method: Method) {
        key.0.shrink_to_fit();
        self.shard(&key).insert(key, (verdict, method));
    }

    fn shard(&self, key: &Key) -> MutexGuard<'_, Shard> {
        let shard = (FxBuildHasher.hash_one(key) >> 32) as usize % SHARDS;
        self.0[shard].lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Key {
    pub fn of(query: &[&Formula]) -> Key {
        let mut vars = Vec::with_capacity(32);
        query
            .iter()
            .for_each(|it| it.each_var(|var| vars.push(var)));
        vars.sort_unstable();
        vars.dedup();
        let mut writer = Writer {
            vars,
            bytes: Vec::with_capacity(256),
        };
        query.iter().for_each(|formula| writer.formula(formula));
        Key(writer.bytes)
    }
}

/// Every item starts with a tag and every list with its length, so no two queries share a key.
struct Writer {
    vars: Vec<Var>,
    bytes: Vec<u8>,
}

impl Writer {
    fn item(&mut self, tag: u8, mut number: u64) {
        self.bytes.push(tag);
        while number >= 0x80 {
            self.bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.bytes.push(number as u8);
    }

    fn formula(&mut self, formula: &Formula) {
        match formula {
            Formula::Const(value) => self.item(b'c', u64::from(*value)),
            Formula::Literal(term, value) => {
                self.item(b'l', u64::from(*value));
                self.term(term);
            }
            Formula::Compare(relation, sum) => {
                self.item(b'0' + *relation as u8, sum.terms().len() as u64);
                self.int(&sum.constant);
                for (atom, coefficient) in sum.terms() {
                    self.int(coefficient);
                    self.term(atom);
                }
            }
            Formula::And(parts) | Formula::Or(parts) => {
                let is_and = matches!(formula, Formula::And(_));
                self.item(if is_and { b'&' } else { b'|' }, parts.len() as u64);
                parts.iter().for_each(|part| self.formula(part));
            }
        }
    }

    fn term(&mut self, term: &Term) {
        match term {
            Term::Bool(value) => self.item(b'c', u64::from(*value)),
            Term::Int(value) => self.int(value),
            Term::Var(var) => {
                let rank = self.vars.partition_point(|other| other < var);
                self.item(b'x' + var.sort() as u8, rank as u64);
            }
            Term::Node(node) => {
                self.item(0x80 + node.op as u8, node.args.len() as u64);
                node.args.iter().for_each(|arg| self.term(arg));
            }
        }
    }

    fn int(&mut self, value: &Int) {
        match value.to_i64() {
            Some(small) => self.item(if small < 0 { b'-' } else { b'+' }, small.unsigned_abs()),
            None => {
                let digits = value.to_big().to_signed_bytes_le();
                self.item(b'#', digits.len() as u64);
                self.bytes.extend(digits);
            }
        }
    }
}

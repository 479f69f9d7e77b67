//! An encoding as data: for each clause that decodes, its fixed bits, its fields and examples.
//!
//! It is all read off what the clause does to an arbitrary word, so nested mappings and guards
//! count. A bit is fixed if a solver shows that it is, and each example is replayed on constants.

use super::decoder::{Alternative, Decoder, Decoding};
use super::field::{self, Slice};
use super::{Audit, Encoding, apply, apply_all, arbitrary};
use crate::source::{Diagnostic, Span};
use crate::verify::budget::Limits;
use crate::verify::inquiry::{Doubt, Setting};
use crate::verify::show::Printer;
use crate::verify::site::stable_hash;
use crate::verify::specification::Clause;
use crate::verify::symbolic::{Constant, FALSE, Id, Inputs, Model, TRUE, Terms, Value};
use num_bigint::BigInt;
use rustc_hash::FxHashSet;

const MAX_VARIANTS: usize = 1024;
/// How many words are tried for an example whose fields all differ.
const MAX_TRIES: u32 = 64;

/// Words and masks are written as Sail writes a bitvector.
#[derive(Default)]
pub struct Table {
    pub width: u32,
    pub rows: Vec<Row>,
}

/// One constructor that a clause decodes to.
pub struct Row {
    pub constructor: Option<String>,
    pub span: Span,
    pub pattern: String,
    pub guard: Option<String>,
    /// `None` if no word matches.
    pub fixed: Option<Fixed>,
    pub fields: Vec<Field>,
    /// One for each variant.
    pub examples: Vec<Example>,
    pub has_all_variants: bool,
}

/// In each word of some set, the bits under `mask` are `bits`.
pub struct Fixed {
    pub mask: String,
    pub bits: String,
}

pub struct Field {
    pub name: Option<String>,
    pub slices: Vec<Slice>,
}

pub struct Example {
    pub word: String,
    /// Of its variant.
    pub fixed: Fixed,
    pub value: String,
    pub text: Option<String>,
    /// The registers and settings that were read, with their values.
    pub state: Vec<(String, String)>,
}

/// The input that is decoded.
#[derive(Clone, Copy)]
struct Word {
    term: Id,
    width: u32,
}

impl Word {
    fn value_in(self, model: &Model) -> BigInt {
        match model.get(&self.term) {
            Some(Constant::Bits(_, value)) => value.clone(),
            _ => BigInt::ZERO,
        }
    }

    fn set(self, model: &mut Model, value: BigInt) {
        model.insert(self.term, Constant::Bits(self.width, value));
    }

    fn fixed(self, mask: &BigInt, model: &Model) -> Fixed {
        Fixed {
            mask: Constant::literal(self.width, mask),
            bits: Constant::literal(self.width, &(self.value_in(model) & mask)),
        }
    }
}

impl<'e> Encoding<'e> {
    /// The diagnostics say which clauses are undecided.
    pub fn table(&self, setting: Setting<'e>, limits: &Limits) -> (Table, Vec<Diagnostic>) {
        let (mut audit, mut table) = (Audit::new(self, setting, limits), Table::default());
        audit.product = "table";
        let outcome = audit.tabulate(&mut table);
        audit.settle(self.name.span, outcome);
        let doubts = audit.findings.into_iter().map(|it| it.diagnostic);
        (table, doubts.collect())
    }
}

impl<'e> Audit<'_, 'e> {
    fn tabulate(&mut self, table: &mut Table) -> Result<(), Doubt> {
        let mut decoder = self.decoder("word")?;
        let terms = &self.executor.path.terms;
        let word = match decoder.word {
            Value::Bits(bits)
                if terms.key(bits.term).is_some() && terms.whole(bits.term) == bits =>
            {
                Word {
                    term: bits.term,
                    width: terms.width(bits.term),
                }
            }
            _ => return Err(Doubt::general("its words have no fixed width", None)),
        };
        table.width = word.width;
        for clause in self.encoding.decode.clauses {
            let rows = self.rows(&mut decoder, word, clause);
            let outcome = rows.map(|rows| table.rows.extend(rows));
            self.settle(clause.span(), outcome);
        }
        Ok(())
    }

    fn rows(
        &mut self,
        decoder: &mut Decoder<'e>,
        word: Word,
        clause: &'e Clause<'e>,
    ) -> Result<Vec<Row>, Doubt> {
        let (decoding, mut rows) = (self.decode(decoder, clause)?, Vec::new());
        for alternative in self.alternatives(clause, &decoding.applied.result) {
            rows.extend(self.row(word, clause, &decoding, &alternative)?);
        }
        // What follows a cut-off is unknown, so the rows could claim too many fixed bits.
        let is_cut = decoding.applied.is_cut;
        if self
            .ask(is_cut, clause.span(), "no cut-off can be reached")?
            .is_some()
        {
            return Ok(Vec::new());
        }
        if rows.is_empty() {
            let mut encoders = self.encoding.encode.clauses.iter();
            let twin = encoders.find(|it| it.span() == clause.span());
            let constructor = twin.and_then(Clause::constructor);
            let name = constructor.map(|it| self.setting.spec.env.signature(it).name.to_string());
            rows.push(self.empty_row(clause, name));
        }
        Ok(rows)
    }

    fn empty_row(&self, clause: &Clause<'e>, constructor: Option<String>) -> Row {
        let source = clause.code.source;
        Row {
            constructor,
            span: clause.span(),
            pattern: self.written(source.pattern),
            guard: source.guard.map(|it| self.written(it)),
            fixed: None,
            fields: Vec::new(),
            examples: Vec::new(),
            has_all_variants: true,
        }
    }

    /// `None` if no word gives this alternative.
    fn row(
        &mut self,
        word: Word,
        clause: &'e Clause<'e>,
        decoding: &Decoding<'e>,
        Alternative { name, when, value }: &Alternative,
    ) -> Result<Option<Row>, Doubt> {
        let (span, terms) = (clause.span(), &mut self.executor.path.terms);
        let matches = terms.and(decoding.applied.matches, *when);
        let mut unseen = terms.and(decoding.is_used, *when);
        let Some(first) = self.find(matches, span, "this clause matches no word")? else {
            return Ok(None);
        };
        let mask = self.fixed_bits(word, matches, &first.model, span)?;
        let mut row = self.empty_row(clause, Some(name.clone()));
        row.fixed = Some(word.fixed(&mask, &first.model));

        let (terms, arguments) = (&self.executor.path.terms, field::arguments(value));
        let title = self.title(clause, false);
        let names = field::names(&title, arguments.len());
        let mut selectors = Vec::new();
        for (at, argument) in arguments.iter().enumerate() {
            row.fields.push(Field {
                name: names.as_ref().map(|it| it[at].to_owned()),
                slices: field::slices(terms, argument, word.term, &mask),
            });
            field::selectors(terms, argument, word.term, &mut selectors);
        }
        selectors.retain(|it| !terms.is_constant(*it));
        let mut operands: Vec<Id> = arguments.iter().filter_map(field::as_bits).collect();
        operands.retain(|it| terms.width(*it) > 1 && !terms.is_constant(*it));

        while let Some(found) = self.find(unseen, span, "this clause has no more variants")? {
            if row.examples.len() == MAX_VARIANTS {
                row.has_all_variants = false;
                break;
            }
            let (terms, mut model) = (&mut self.executor.path.terms, found.model);
            let values = terms.evaluate(&selectors, &model);
            let pairs = selectors.iter().zip(values);
            let tests: Vec<Id> = pairs.map(|(it, value)| terms.eq(*it, value)).collect();
            let is_variant = terms.all(tests);
            let [may_be, is_used] = [matches, unseen].map(|it| terms.and(it, is_variant));
            unseen = terms.and_not(unseen, is_variant);
            let own = if selectors.is_empty() {
                mask.clone()
            } else {
                self.fixed_bits(word, may_be, &model, span)?
            };
            self.vary(word, &own, is_used, &operands, &mut model);
            let mut inputs = found.inputs;
            inputs.extend(self.executor.path.terms.inputs_of(&model));
            let fixed = word.fixed(&own, &model);
            row.examples
                .push(self.replay_example(clause, decoding, inputs, fixed)?);
        }
        row.examples.sort_by(|a, b| a.fixed.bits.cmp(&b.fixed.bits));
        Ok(Some(row))
    }

    /// The mask of the bits that are as in `model` wherever `condition` holds, as it does there.
    fn fixed_bits(
        &mut self,
        word: Word,
        condition: Id,
        model: &Model,
        span: Span,
    ) -> Result<BigInt, Doubt> {
        let (value, mut mask) = (word.value_in(model), BigInt::ZERO);
        let (mut flipped, roots) = (model.clone(), self.executor.path.assuming(&[condition]));
        // Most free bits can be flipped alone, which needs no solver.
        let terms = &mut self.executor.path.terms;
        let nodes = terms.reachable(&roots);
        for at in 0..word.width {
            word.set(&mut flipped, &value ^ (BigInt::from(1) << at));
            let values = terms.values(&nodes, &flipped);
            mask.set_bit(at.into(), roots.iter().any(|it| values[it] != TRUE));
        }
        loop {
            let terms = &mut self.executor.path.terms;
            let [kept, wanted] =
                [mask.clone(), &value & &mask].map(|it| terms.bits(word.width, it));
            let kept = terms.and(word.term, kept);
            let agrees = terms.eq(kept, wanted);
            let differs = terms.and_not(condition, agrees);
            let Some(other) = self.find(differs, span, "these bits are fixed")? else {
                return Ok(mask);
            };
            let free = (word.value_in(&other.model) ^ &value) & &mask;
            if free == BigInt::ZERO {
                return Err(Doubt::of_replay());
            }
            mask ^= free;
        }
    }

    /// Changes the word of `model`, so that its `operands` differ from each other and from zero as
    /// far as `condition` allows. Then a text shows which operand is which.
    fn vary(
        &mut self,
        word: Word,
        mask: &BigInt,
        condition: Id,
        operands: &[Id],
        model: &mut Model,
    ) {
        let roots = self.executor.path.assuming(&[condition]);
        let terms = &mut self.executor.path.terms;
        let nodes = terms.reachable(&[&roots, operands].concat());
        let score = |terms: &mut Terms, model: &Model| {
            let values = terms.values(&nodes, model);
            let numbers = operands.iter().filter_map(|it| terms.as_number(values[it]));
            let distinct: FxHashSet<BigInt> = numbers.filter(|it| *it != BigInt::ZERO).collect();
            (roots.iter().all(|it| values[it] == TRUE)).then_some(distinct.len())
        };
        let (mut best, mut trial) = ((None, word.value_in(model)), model.clone());
        for attempt in 0..MAX_TRIES {
            let mut value = word.value_in(model);
            for at in (0..word.width.into()).filter(|it| !mask.bit(*it)) {
                value.set_bit(at, stable_hash((attempt, at)) & 1 == 1);
            }
            word.set(&mut trial, value.clone());
            let found = score(terms, &trial);
            if found > best.0 {
                best = (found, value);
            }
            if found == Some(operands.len()) {
                break;
            }
        }
        word.set(model, best.1);
    }

    fn replay_example(
        &self,
        clause: &Clause<'e>,
        decoding: &Decoding<'e>,
        inputs: Inputs,
        fixed: Fixed,
    ) -> Result<Example, Doubt> {
        let (encoding, spec) = (self.encoding, self.setting.spec);
        self.replay(inputs, |executor, source| {
            let word = arbitrary(executor, &encoding.decode, "word")?;
            for (rival, _) in &decoding.rivals {
                if apply(executor, &encoding.decode, rival, &word)?.takes != FALSE {
                    return Ok(None);
                }
            }
            let decoded = apply(executor, &encoding.decode, clause, &word)?;
            if decoded.matches != TRUE {
                return Ok(None);
            }
            let mut text = None;
            if let Some((_, printer)) = &encoding.printer {
                let printed = apply_all(executor, printer, printer.clauses, &decoded.result, TRUE)?;
                let leaf = printed.result.as_leaf().filter(|_| printed.matches == TRUE);
                let constant = leaf.and_then(|it| executor.path.terms.as_constant(it));
                if let Some(Constant::Text(bytes)) = constant.as_deref() {
                    let bytes: Vec<u8> = bytes.iter().map(|it| *it as u8).collect();
                    text = Some(String::from_utf8_lossy(&bytes).into_owned());
                }
            }
            let (show, shown) = (
                Printer::new(spec, &executor.path.terms),
                source.shown.borrow(),
            );
            let state =
                (shown.iter()).map(|it| (it.label.clone(), show.value(&it.value, Some(&it.ty))));
            Ok(Some(Example {
                word: show.value(&word, None),
                fixed,
                value: show.value(&decoded.result, Some(encoding.encode.from)),
                text,
                state: state.collect(),
            }))
        })
    }
}

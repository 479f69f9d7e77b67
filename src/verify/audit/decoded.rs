//! What a word decodes to: it should encode to that word again, and it should have a text.

use super::{Audit, Direction, Encoding, apply, apply_all, arbitrary, context};
use crate::refine::env::Role;
use crate::source::{Code, Diagnostic, Span, Symbol, spelling};
use crate::verify::execute::{Executor, Run};
use crate::verify::inquiry::{Constants, Doubt};
use crate::verify::show::Printer;
use crate::verify::specification::{Clause, Specification};
use crate::verify::symbolic::{FALSE, Id, TRUE, Value};

/// A finding's message, the place that it blames besides the clause, and the state that it needs.
type Replayed = (String, Option<(Span, &'static str)>, Vec<String>);

impl<'e> Encoding<'e> {
    /// Asks that the mapping or function `name` take every decoded value. The error is a sentence
    /// about the call.
    pub fn set_printer(&mut self, spec: &'e Specification<'e>, name: &str) -> Result<(), String> {
        let env = spec.env;
        let Some(&id) = env.functions.get(&Symbol::new(name)) else {
            let names = env
                .function_ids()
                .map(|it| env.signature(it).name.symbol.as_str());
            let hint = spelling::hint(name, names);
            return Err(format!("there is no printer `{name}`{hint}"));
        };
        let candidates = match env.signature(id).role {
            Role::Mapping {
                forwards,
                backwards,
            } => vec![forwards, backwards],
            _ => vec![id],
        };
        let suits = |function| match &env.signature(function).scheme.parameters[..] {
            [from] if env.outline_of(from) == env.outline_of(self.encode.from) => Some(Direction {
                function,
                from,
                clauses: spec.clauses(function).filter(|it| !it.is_empty())?,
            }),
            _ => None,
        };
        let printer = candidates.into_iter().find_map(suits).ok_or_else(|| {
            format!("`{name}` is no printer for `{}`: it must be defined, and take what that decodes to", self.name)
        })?;
        self.printer = Some((Symbol::new(name), printer));
        Ok(())
    }
}

impl<'e> Audit<'_, 'e> {
    /// `clause` decodes `word` to `value` where `is_used` holds.
    pub(super) fn audit_decoded(
        &mut self,
        clause: &Clause<'e>,
        word: &Value,
        is_used: Id,
        value: &Value,
    ) -> Result<(), Doubt> {
        if is_used == FALSE {
            return Ok(());
        }
        if self.encoding.is_two_way_asked {
            self.find_one_way(clause, word, is_used, value)?;
        }
        let Some((name, printer)) = &self.encoding.printer else {
            return Ok(());
        };
        let parts = match value {
            Value::Union(cases) => {
                let title = |id| self.setting.spec.env.signature(id).name.to_string();
                let part = |(id, when, payload): &(_, Id, Value)| {
                    (title(*id), *when, Value::constructed(*id, payload.clone()))
                };
                cases.iter().map(part).collect()
            }
            _ => vec![(self.title(clause, false), TRUE, value.clone())],
        };
        for (title, when, value) in parts {
            if !self.unprintable.contains(&title) {
                let is_used = self.executor.path.terms.and(is_used, when);
                self.find_unprintable(clause, (*name, printer), is_used, &value, title)?;
            }
        }
        Ok(())
    }

    fn find_one_way(
        &mut self,
        clause: &Clause<'e>,
        word: &Value,
        is_used: Id,
        value: &Value,
    ) -> Result<(), Doubt> {
        let encode = &self.encoding.encode;
        let encoded =
            self.run(|executor| apply_all(executor, encode, encode.clauses, value, is_used))?;
        let terms = &mut self.executor.path.terms;
        let may_be_back = encoded.may_give(word, terms);
        let is_lost = terms.and_not(is_used, may_be_back);
        let Some(inputs) = self.ask(
            is_lost,
            clause.span(),
            "what this clause decodes encodes to the same word",
        )?
        else {
            return Ok(());
        };
        let found = self.replay(inputs, |executor, source| {
            self.replay_decoded((executor, source), clause, |executor, word, value| {
                let encoded = apply_all(executor, encode, encode.clauses, value, TRUE)?;
                let is_same = executor.path.terms.equal(word, &encoded.result) == Some(TRUE);
                let other = Printer::new(self.setting.spec, &executor.path.terms)
                    .value(&encoded.result, None);
                Ok(match encoded.matches {
                    TRUE if is_same => None,
                    TRUE => Some((format!("which encodes to {other}"), None)),
                    _ => Some(("which has no encoding".to_owned(), None)),
                })
            })
        })?;
        self.warn(
            Code::OneWayEncoding,
            clause,
            found,
            self.text(clause, false),
        );
        Ok(())
    }

    fn find_unprintable(
        &mut self,
        clause: &Clause<'e>,
        (name, printer): (Symbol, &Direction<'e>),
        is_used: Id,
        value: &Value,
        title: String,
    ) -> Result<(), Doubt> {
        let printed =
            self.run(|executor| apply_all(executor, printer, printer.clauses, value, is_used))?;
        let may_print = self.executor.path.terms.or(printed.matches, printed.is_cut);
        let is_mute = self.executor.path.terms.and_not(is_used, may_print);
        let Some(inputs) = self.ask(
            is_mute,
            clause.span(),
            "what this clause decodes can be printed",
        )?
        else {
            return Ok(());
        };
        let found = self.replay(inputs, |executor, source| {
            self.replay_decoded((executor, source), clause, |executor, _, value| {
                let first = executor.path.record.events.len();
                let printed = apply_all(executor, printer, printer.clauses, value, TRUE)?;
                let fault = executor.path.record.events[first..]
                    .iter()
                    .find(|it| it.fault().is_some());
                let place = fault.map(|it| (it.span, "printing fails here"));
                let is_mute = printed.matches == FALSE && printed.is_cut == FALSE;
                Ok(is_mute.then(|| (format!("which `{name}` cannot print"), place)))
            })
        })?;
        self.warn(
            Code::UnprintableEncoding,
            clause,
            found,
            format!("{title} in {name}"),
        );
        self.unprintable.push(title);
        Ok(())
    }

    /// `go_on` takes the word and its value, and ends the sentence about them.
    fn replay_decoded(
        &self,
        (executor, source): (&mut Executor<'e>, &Constants),
        clause: &Clause<'e>,
        go_on: impl FnOnce(
            &mut Executor<'e>,
            &Value,
            &Value,
        ) -> Run<Option<(String, Option<(Span, &'static str)>)>>,
    ) -> Run<Option<Replayed>> {
        let Encoding { encode, decode, .. } = self.encoding;
        let word = arbitrary(executor, decode, "word")?;
        let decoded = apply(executor, decode, clause, &word)?;
        if decoded.matches != TRUE {
            return Ok(None);
        }
        let Some((ending, place)) = go_on(executor, &word, &decoded.result)? else {
            return Ok(None);
        };
        let printer = Printer::new(self.setting.spec, &executor.path.terms);
        let (word, value) = (
            printer.value(&word, None),
            printer.value(&decoded.result, Some(encode.from)),
        );
        let context = context(source, &printer);
        Ok(Some((
            format!("{word} decodes to `{value}`, {ending}"),
            place,
            context,
        )))
    }

    fn warn(
        &mut self,
        code: Code,
        clause: &Clause<'e>,
        (message, place, context): Replayed,
        key: String,
    ) {
        let mut warning = Diagnostic::warning(code, clause.span(), message);
        if let Some((span, label)) = place {
            warning = warning.labelled("decoded here").also(span, label);
        }
        self.report(warning, context, key);
    }
}

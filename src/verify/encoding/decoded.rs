//! What a word decodes to: it should encode to that word again, and it should have a text.

use super::{Audit, Direction, Encoding, apply, apply_all, arbitrary};
use crate::refine::env::Role;
use crate::source::{Code, Diagnostic, Span, Symbol, spelling};
use crate::verify::inquiry::Doubt;
use crate::verify::machine::{EventKind, Machine, Run};
use crate::verify::show::Printer;
use crate::verify::specification::{Clause, Specification};
use crate::verify::term::{FALSE, Id, TRUE};
use crate::verify::value::Value;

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
                let is_used = self.machine.terms.and(is_used, when);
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
            self.run(|machine| apply_all(machine, encode, encode.clauses, value, is_used))?;
        let terms = &mut self.machine.terms;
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
        let found = self.replay(inputs, |machine| {
            self.replay_decoded(machine, clause, |machine, word, value| {
                let encoded = apply_all(machine, encode, encode.clauses, value, TRUE)?;
                let is_same = machine.terms.equal(word, &encoded.result) == Some(TRUE);
                let other = Printer::new(self.setting.spec, machine).value(&encoded.result, None);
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
            self.run(|machine| apply_all(machine, printer, printer.clauses, value, is_used))?;
        let may_print = self.machine.terms.or(printed.matches, printed.is_cut);
        let is_mute = self.machine.terms.and_not(is_used, may_print);
        let Some(inputs) = self.ask(
            is_mute,
            clause.span(),
            "what this clause decodes can be printed",
        )?
        else {
            return Ok(());
        };
        let found = self.replay(inputs, |machine| {
            self.replay_decoded(machine, clause, |machine, _, value| {
                let first = machine.events.len();
                let printed = apply_all(machine, printer, printer.clauses, value, TRUE)?;
                let fault = machine.events[first..]
                    .iter()
                    .find(|it| matches!(it.kind, EventKind::Fault(_)));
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
        machine: &mut Machine<'e>,
        clause: &Clause<'e>,
        go_on: impl FnOnce(
            &mut Machine<'e>,
            &Value,
            &Value,
        ) -> Run<Option<(String, Option<(Span, &'static str)>)>>,
    ) -> Run<Option<Replayed>> {
        let Encoding { encode, decode, .. } = self.encoding;
        let word = arbitrary(machine, decode, "word")?;
        let decoded = apply(machine, decode, clause, &word)?;
        if decoded.matches != TRUE {
            return Ok(None);
        }
        let Some((ending, place)) = go_on(machine, &word, &decoded.result)? else {
            return Ok(None);
        };
        let printer = Printer::new(self.setting.spec, machine);
        let (word, value) = (
            printer.value(&word, None),
            printer.value(&decoded.result, Some(encode.from)),
        );
        let context = machine.shown.iter().map(|it| printer.input(it)).collect();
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

//! Auditing a mapping to bits: overlapping clauses, unreachable ones, and broken round trips.
//!
//! Each clause runs alone on an arbitrary word or value. Registers and the configuration are
//! arbitrary too, and the same for all clauses, so a finding holds in at least one state.

use super::cube::Cover;
use super::inquiry::{Doubt, Setting};
use super::machine::{EventKind, Machine, Mode, Run};
use super::show::Printer;
use super::specification::{Clause, Specification};
use super::term::{FALSE, Id, Inputs, TRUE};
use super::value::Value;
use crate::base::Con;
use crate::refine::env::{FunctionId, Role};
use crate::refine::ty::Type;
use crate::source::{Code, Diagnostic, Name, Span, Symbol, nearest_name};

/// How many of the registers and settings behind a finding are shown.
const MAX_CONTEXT: usize = 12;
/// How many of the clauses that cover another are shown.
const MAX_COVERING: usize = 4;

pub struct Encoding<'e> {
    pub name: Name,
    encode: Direction<'e>,
    decode: Direction<'e>,
}

struct Direction<'e> {
    function: FunctionId,
    from: &'e Type,
    clauses: &'e [Clause<'e>],
}

pub struct Finding {
    pub diagnostic: Diagnostic,
    /// The text of the clauses concerned, which outlives edits elsewhere. `None` if undecided.
    pub key: Option<String>,
}

impl<'e> Encoding<'e> {
    /// The error is a sentence about the call.
    pub fn find(spec: &'e Specification<'e>, name: &str) -> Result<Self, String> {
        let env = spec.env;
        let id = env.functions.get(&Symbol::new(name)).copied();
        let Some((
            id,
            Role::Mapping {
                forwards,
                backwards,
            },
        )) = id.map(|id| (id, env.signature(id).role))
        else {
            let mappings = env
                .function_ids()
                .map(|id| env.signature(id))
                .filter(|it| matches!(it.role, Role::Mapping { .. }));
            let near = nearest_name(name, mappings.map(|it| it.name.symbol.as_str()));
            let hint = near.map(|it| format!(": did you mean `{it}`?"));
            return Err(format!(
                "there is no mapping `{name}`{}",
                hint.unwrap_or_default()
            ));
        };
        let signature = env.signature(id);
        let scheme = &signature.scheme;
        let forwards = Direction {
            function: forwards,
            from: &scheme.parameters[0],
            clauses: spec.clauses(forwards).unwrap_or_default(),
        };
        let backwards = Direction {
            function: backwards,
            from: &scheme.result,
            clauses: spec.clauses(backwards).unwrap_or_default(),
        };
        let (encode, decode) = match (forwards.from.con(), backwards.from.con()) {
            _ if !scheme.generics.parameters.is_empty() => {
                return Err(format!(
                    "`{name}` has type variables, so audit a mapping that uses it"
                ));
            }
            _ if signature.bodies.is_empty() => {
                return Err(format!("`{name}` has no clauses to audit"));
            }
            (_, Some(Con::Bits)) => (forwards, backwards),
            (Some(Con::Bits), _) => (backwards, forwards),
            _ => {
                return Err(format!(
                    "`{name}` is not an encoding, because neither of its sides is a bitvector"
                ));
            }
        };
        Ok(Self {
            name: signature.name,
            encode,
            decode,
        })
    }

    pub fn clause_count(&self) -> usize {
        let one_way = self
            .encode
            .clauses
            .iter()
            .filter(|it| !it.code.source.is_two_way);
        self.decode.clauses.len() + one_way.count()
    }

    pub fn audit(&self, setting: Setting<'e>) -> Vec<Finding> {
        let _span = tracing::info_span!("encoding", name = %self.name).entered();
        let machine = Machine::new(
            setting.spec,
            setting.limits,
            Inputs::default(),
            self.name.span,
        );
        let mut audit = Audit {
            encoding: self,
            setting,
            machine,
            findings: Vec::new(),
            doubts: Vec::new(),
        };
        for pass in [Audit::find_overlaps, Audit::find_broken_round_trips] {
            let outcome = pass(&mut audit);
            audit.settle(self.name.span, outcome);
        }
        audit.findings
    }
}

/// What a clause does with an input.
struct Applied {
    matches: Id,
    result: Value,
    /// When it is cut off before it can say.
    is_cut: Id,
}

fn arbitrary(machine: &mut Machine<'_>, direction: &Direction<'_>, label: &str) -> Run<Value> {
    let (_, value) = machine.attempt(|machine| machine.labelled(direction.from, label, label))?;
    machine.shown.retain(|it| it.label != label);
    Ok(value)
}

/// A clause that meets a fault does not match.
fn apply<'e>(
    machine: &mut Machine<'e>,
    direction: &Direction<'e>,
    clause: &Clause<'e>,
    input: &Value,
) -> Run<Applied> {
    let (clauses, first_event) = (std::slice::from_ref(clause), machine.events.len());
    let (ends, pair) = machine.attempt(|machine| {
        machine.invoke(
            direction.function,
            clauses,
            std::slice::from_ref(input),
            Mode::Partial,
        )
    })?;
    let cuts = machine.events[first_event..]
        .iter()
        .filter(|it| matches!(it.kind, EventKind::Cut(_)));
    let is_cut = machine.terms.any(cuts.map(|it| it.when));
    if let Value::Tuple(pair) = pair
        && let [Value::Bool(matches), result] = &pair[..]
    {
        return Ok(Applied {
            matches: machine.terms.and(ends, *matches),
            result: result.clone(),
            is_cut,
        });
    }
    Ok(Applied {
        matches: FALSE,
        result: Value::Absent,
        is_cut,
    })
}

struct Audit<'a, 'e> {
    encoding: &'a Encoding<'e>,
    setting: Setting<'e>,
    machine: Machine<'e>,
    findings: Vec<Finding>,
    doubts: Vec<Doubt>,
}

impl<'e> Audit<'_, 'e> {
    fn ask(&mut self, condition: Id, span: Span, purpose: &str) -> Result<Option<Inputs>, Doubt> {
        self.machine.deadline = self.setting.limits.deadline();
        self.setting.ask(
            &mut self.machine,
            condition,
            Name {
                span,
                ..self.encoding.name
            },
            purpose,
        )
    }

    fn run<T>(&mut self, work: impl FnOnce(&mut Machine<'e>) -> Run<T>) -> Result<T, Doubt> {
        self.machine.deadline = self.setting.limits.deadline();
        work(&mut self.machine).map_err(|stop| self.setting.doubt_of_stop(&stop))
    }

    /// Ends the work on the clause at `span`, which is undecided if a cut-off can be reached.
    fn settle(&mut self, span: Span, outcome: Result<(), Doubt>) {
        let is_cut = self.machine.happens(|it| matches!(it, EventKind::Cut(_)));
        let doubt =
            match outcome.and_then(|()| self.ask(is_cut, span, "the audit rests on no cut-off")) {
                Ok(inputs) => inputs.map(|it| self.setting.doubt_under(&mut self.machine, &it)),
                Err(doubt) => Some(doubt),
            };
        self.machine.events.clear();
        if let Some(doubt) = doubt.filter(|it| it.place.is_none() || !self.doubts.contains(it)) {
            let name = Name {
                span,
                ..self.encoding.name
            };
            self.findings.push(Finding {
                diagnostic: doubt.diagnostic(name, format!("the audit of `{name}` is incomplete")),
                key: None,
            });
            self.doubts.push(doubt);
        }
    }

    fn find_overlaps(&mut self) -> Result<(), Doubt> {
        let decode = &self.encoding.decode;
        let word = self.run(|machine| arbitrary(machine, decode, "word"))?;
        let Value::Bits(bits) = word else {
            return Ok(());
        };
        let mut earlier: Vec<(&Clause<'e>, Id, Cover)> = Vec::new();
        for (at, clause) in decode.clauses.iter().enumerate() {
            let outcome = self
                .run(|machine| apply(machine, decode, clause, &word))
                .and_then(|applied| {
                    let cover = Cover::of(&self.machine.terms, applied.matches, bits.term);
                    let rivals: Vec<_> = earlier
                        .iter()
                        .filter(|it| it.2.meets(&cover))
                        .map(|it| (it.0, it.1))
                        .collect();
                    earlier.push((clause, applied.matches, cover));
                    let misses = self.machine.terms.not(applied.matches);
                    if at + 1 == decode.clauses.len()
                        && self
                            .ask(misses, clause.span(), "the last clause matches every word")?
                            .is_none()
                    {
                        return Ok(());
                    }
                    self.compare(clause, &applied, &rivals)
                });
            self.settle(clause.span(), outcome);
        }
        Ok(())
    }

    /// Reports how `clause` stands to the earlier clauses that may share words with it.
    fn compare(
        &mut self,
        clause: &Clause<'e>,
        own: &Applied,
        rivals: &[(&Clause<'e>, Id)],
    ) -> Result<(), Doubt> {
        let taken = self.machine.terms.any(rivals.iter().map(|it| it.1));
        let shared = self.machine.terms.and(own.matches, taken);
        if self
            .ask(
                shared,
                clause.span(),
                "no earlier clause matches a word of this one",
            )?
            .is_none()
        {
            return Ok(());
        }
        let mut overlaps = Vec::new();
        for &(rival, matches) in rivals {
            let both = self.machine.terms.and(own.matches, matches);
            overlaps.extend(
                self.ask(both, clause.span(), "the two clauses share no word")?
                    .map(|inputs| (rival, inputs)),
            );
        }
        let may_match = self.machine.terms.or(own.matches, own.is_cut);
        let decodes = self.machine.terms.and_not(may_match, taken);
        let title = self.title(clause, false);
        if let (None, Some((first, inputs))) = (
            self.ask(decodes, clause.span(), "earlier clauses cover this one")?,
            overlaps.first(),
        ) {
            let witness = self.replay_overlap(first, clause, inputs.clone())?;
            let message = format!(
                "`{title}` is never decoded: earlier clauses take all its words, such as {}",
                witness.word
            );
            let error = Diagnostic::error(Code::UnreachableEncoding, clause.span(), message)
                .labelled(format!("this would give `{}`", witness.later));
            let error = error.also(
                first.span(),
                format!("this comes first, and gives `{}`", witness.earlier),
            );
            let error = overlaps[1..]
                .iter()
                .take(MAX_COVERING)
                .fold(error, |error, it| {
                    error.also(it.0.span(), "this takes some too")
                });
            self.report(error, witness.context, self.text(clause, false));
            return Ok(());
        }
        for (rival, inputs) in overlaps {
            let witness = self.replay_overlap(rival, clause, inputs)?;
            let message = format!(
                "`{title}` and the earlier `{}` both match {}",
                self.title(rival, false),
                witness.word
            );
            let warning = Diagnostic::warning(Code::OverlappingEncoding, clause.span(), message)
                .labelled(format!("this would give `{}`", witness.later));
            let warning = warning.also(
                rival.span(),
                format!("this comes first, and gives `{}`", witness.earlier),
            );
            self.report(
                warning,
                witness.context,
                format!("{} | {}", self.text(rival, false), self.text(clause, false)),
            );
        }
        Ok(())
    }

    fn replay<T>(
        &self,
        inputs: Inputs,
        work: impl FnOnce(&mut Machine<'e>) -> Run<Option<T>>,
    ) -> Result<T, Doubt> {
        let mut machine = Machine::concrete(
            self.setting.spec,
            self.setting.limits,
            inputs,
            self.encoding.name.span,
        );
        let found = work(&mut machine).map_err(|stop| self.setting.doubt_of_stop(&stop))?;
        found
            .filter(|_| machine.assumptions.is_empty())
            .ok_or_else(Doubt::of_replay)
    }

    fn replay_overlap(
        &self,
        earlier: &Clause<'e>,
        later: &Clause<'e>,
        inputs: Inputs,
    ) -> Result<Overlap, Doubt> {
        let Encoding { encode, decode, .. } = self.encoding;
        self.replay(inputs, |machine| {
            let word = arbitrary(machine, decode, "word")?;
            let (earlier, later) = (
                apply(machine, decode, earlier, &word)?,
                apply(machine, decode, later, &word)?,
            );
            let printer = Printer::new(self.setting.spec, machine);
            Ok(
                (earlier.matches == TRUE && later.matches == TRUE).then(|| Overlap {
                    word: printer.value(&word, None),
                    earlier: printer.value(&earlier.result, Some(encode.from)),
                    later: printer.value(&later.result, Some(encode.from)),
                    context: machine.shown.iter().map(|it| printer.input(it)).collect(),
                }),
            )
        })
    }

    fn find_broken_round_trips(&mut self) -> Result<(), Doubt> {
        let encode = &self.encoding.encode;
        let value = self.run(|machine| arbitrary(machine, encode, "value"))?;
        let mut earlier: Vec<(Option<FunctionId>, Id)> = Vec::new();
        for clause in encode.clauses {
            let outcome = self
                .run(|machine| apply(machine, encode, clause, &value))
                .and_then(|encoded| {
                    let own = clause.constructor();
                    let rivals = earlier
                        .iter()
                        .filter(|it| own.zip(it.0).is_none_or(|(a, b)| a == b));
                    let taken = self.machine.terms.any(rivals.map(|it| it.1));
                    let taken_or_cut = self.machine.terms.or(encoded.matches, encoded.is_cut);
                    earlier.push((own, taken_or_cut));
                    let is_used = self.machine.terms.and_not(encoded.matches, taken);
                    self.round_trip(clause, &value, is_used, &encoded.result)
                });
            self.settle(clause.span(), outcome);
        }
        Ok(())
    }

    /// If any clause gives the value back, only an overlap can hide it, and that has been reported.
    fn round_trip(
        &mut self,
        clause: &Clause<'e>,
        value: &Value,
        is_used: Id,
        word: &Value,
    ) -> Result<(), Doubt> {
        let decode = &self.encoding.decode;
        let (own, others): (Vec<_>, Vec<_>) = decode
            .clauses
            .iter()
            .partition(|it| it.span() == clause.span());
        let (mut is_broken, mut inputs) = (is_used, None);
        for decoders in [own, others] {
            for decoder in decoders {
                let decoded = self.run(|machine| apply(machine, decode, decoder, word))?;
                let terms = &mut self.machine.terms;
                let is_same = terms.equal(value, &decoded.result).unwrap_or(FALSE);
                let is_back = terms.and(decoded.matches, is_same);
                let may_be_back = terms.or(is_back, decoded.is_cut);
                is_broken = terms.and_not(is_broken, may_be_back);
            }
            inputs = self.ask(
                is_broken,
                clause.span(),
                "what this clause encodes is decoded again",
            )?;
            if inputs.is_none() {
                break;
            }
        }
        if let Some(inputs) = inputs {
            let (error, context) =
                self.replay(inputs, |machine| self.replay_round_trip(machine, clause))?;
            self.report(error, context, self.text(clause, true));
        }
        Ok(())
    }

    fn replay_round_trip(
        &self,
        machine: &mut Machine<'e>,
        clause: &Clause<'e>,
    ) -> Run<Option<(Diagnostic, Vec<String>)>> {
        let Encoding { encode, decode, .. } = self.encoding;
        let value = arbitrary(machine, encode, "value")?;
        let (encoded, mut decoded) = (apply(machine, encode, clause, &value)?, None);
        for decoder in decode.clauses {
            let applied = apply(machine, decode, decoder, &encoded.result)?;
            if applied.matches == TRUE {
                decoded = Some((decoder.span(), applied.result));
                break;
            }
        }
        if encoded.matches != TRUE
            || decoded
                .as_ref()
                .is_some_and(|it| machine.terms.equal(&value, &it.1) != Some(FALSE))
        {
            return Ok(None);
        }
        let printer = Printer::new(self.setting.spec, machine);
        let show = |value| printer.value(value, Some(encode.from));
        let ending = decoded.as_ref().map_or("does not decode".into(), |it| {
            format!("decodes to `{}`", show(&it.1))
        });
        let message = format!(
            "`{}` encodes to {}, which {ending}",
            show(&value),
            printer.value(&encoded.result, None)
        );
        let mut error = Diagnostic::error(Code::BrokenRoundTrip, clause.span(), message);
        if let Some((span, _)) = decoded.as_ref().filter(|it| it.0 != clause.span()) {
            error = error.labelled("encoded here").also(*span, "decoded here");
        }
        Ok(Some((
            error,
            machine.shown.iter().map(|it| printer.input(it)).collect(),
        )))
    }

    fn report(&mut self, mut diagnostic: Diagnostic, mut context: Vec<String>, clauses: String) {
        if context.len() > MAX_CONTEXT {
            let hidden = context.drain(MAX_CONTEXT..).count();
            context.push(format!("and {hidden} more"));
        }
        if !context.is_empty() {
            diagnostic = diagnostic.note(format!("with {}", context.join(", ")));
        }
        let key = format!("{} {}: {clauses}", diagnostic.code, self.encoding.name);
        self.findings.push(Finding {
            diagnostic,
            key: Some(key),
        });
    }

    /// The value's side and the word's side of a clause that encodes, or of one that decodes.
    fn sides(&self, clause: &Clause<'_>, encodes: bool) -> [String; 2] {
        let source = clause.code.source;
        let spans = match encodes {
            true => [source.pattern, source.result],
            false => [source.result, source.pattern],
        };
        spans.map(|span| {
            self.setting
                .sources
                .text(span)
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" ")
        })
    }

    fn title(&self, clause: &Clause<'_>, encodes: bool) -> String {
        let [value, _] = self.sides(clause, encodes);
        value
    }

    fn text(&self, clause: &Clause<'_>, encodes: bool) -> String {
        self.sides(clause, encodes).join(" <-> ")
    }
}

/// A word that two clauses match, what each makes of it, and the state in which they do.
struct Overlap {
    word: String,
    earlier: String,
    later: String,
    context: Vec<String>,
}

//! Auditing a mapping to bits: how its clauses stand to each other, and what becomes of their results.
//!
//! Each clause runs alone on an arbitrary word or value. Registers and the configuration are
//! arbitrary too, and the same for all clauses, so a finding holds in at least one state.

mod decoded;
mod overlap;
mod round_trip;

use super::inquiry::{Doubt, Setting};
use super::machine::{EventKind, Machine, Mode, Run};
use super::specification::{Clause, Specification};
use super::term::{FALSE, Id, Inputs, TRUE, Terms};
use super::value::Value;
use crate::base::Con;
use crate::refine::env::{FunctionId, Role};
use crate::refine::ty::Type;
use crate::source::{Code, Diagnostic, Name, Span, Symbol, spelling};

/// How many of the registers and settings behind a finding are shown.
const MAX_CONTEXT: usize = 12;

pub struct Encoding<'e> {
    pub name: Name,
    encode: Direction<'e>,
    decode: Direction<'e>,
    /// Whether each word must come back from its value.
    pub is_two_way_asked: bool,
    printer: Option<(Symbol, Direction<'e>)>,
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
            let hint = spelling::hint(name, mappings.map(|it| it.name.symbol.as_str()));
            return Err(format!("there is no mapping `{name}`{hint}"));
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
            is_two_way_asked: false,
            printer: None,
        })
    }

    /// The kinds of finding that its audit looks for.
    pub fn codes(&self) -> Vec<Code> {
        let always = [
            Code::OverlappingEncoding,
            Code::UnreachableEncoding,
            Code::BrokenRoundTrip,
        ];
        let one_way = self.is_two_way_asked.then_some(Code::OneWayEncoding);
        let printing = self.printer.as_ref().map(|_| Code::UnprintableEncoding);
        always.into_iter().chain(one_way).chain(printing).collect()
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
            unprintable: Vec::new(),
        };
        for pass in [Audit::audit_decoders, Audit::find_broken_round_trips] {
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

impl Applied {
    /// When it gives `wanted`, or is cut off and so might have.
    fn may_give(&self, wanted: &Value, terms: &mut Terms) -> Id {
        let is_same = terms.equal(wanted, &self.result).unwrap_or(FALSE);
        let gives = terms.and(self.matches, is_same);
        terms.or(gives, self.is_cut)
    }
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
    apply_all(
        machine,
        direction,
        std::slice::from_ref(clause),
        input,
        TRUE,
    )
}

/// The same for the first of `clauses` that matches. Nothing happens unless `when` holds.
fn apply_all<'e>(
    machine: &mut Machine<'e>,
    direction: &Direction<'e>,
    clauses: &[Clause<'e>],
    input: &Value,
    when: Id,
) -> Run<Applied> {
    let (input, first_event) = (std::slice::from_ref(input), machine.events.len());
    let (ends, pair) = machine.attempt(|machine| {
        machine.restrict(when)?;
        machine.invoke(direction.function, clauses, input, Mode::Partial)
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
    /// The constructors that have been reported as that.
    unprintable: Vec<String>,
}

impl<'e> Audit<'_, 'e> {
    fn ask(&mut self, condition: Id, span: Span, purpose: &str) -> Result<Option<Inputs>, Doubt> {
        self.machine.budget = self.setting.limits.budget();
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
        self.machine.budget = self.setting.limits.budget();
        work(&mut self.machine).map_err(|stop| self.setting.doubt_of_stop(&self.machine, &stop))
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
        let found =
            work(&mut machine).map_err(|stop| self.setting.doubt_of_stop(&machine, &stop))?;
        found
            .filter(|_| machine.assumptions.is_empty())
            .ok_or_else(Doubt::of_replay)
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

//! Auditing a mapping to bits: how its clauses stand to each other, and what becomes of their results.
//!
//! Each clause runs alone on an arbitrary word or value. Registers and the configuration are
//! arbitrary too, and the same for all clauses, so a finding holds in at least one state.

mod ambiguity;
mod cube;
mod decoded;
mod decoder;
mod field;
mod overlap;
mod round_trip;
pub mod table;
mod text;

use super::accepted::Keyed;
use super::budget::Limits;
use super::execute::{Evaluation, Executor, Mode, Plain, Run, Scope};
use super::inquiry::{Constants, Doubt, Example, Inquiry, Question, Setting};
use super::show::Printer;
use super::specification::{Clause, Specification};
use super::symbolic::{FALSE, Id, Inputs, Origin, TRUE, Terms, Typing, Value};
use crate::base::Con;
use crate::refine::env::{FunctionId, Role};
use crate::refine::ty::Type;
use crate::source::{Code, Diagnostic, Name, Span, Symbol, spelling};
use std::rc::Rc;

/// How many of the registers and settings behind a finding are shown.
const MAX_CONTEXT: usize = 12;

pub struct Encoding<'e> {
    pub name: Name,
    encode: Direction<'e>,
    decode: Direction<'e>,
    /// Whether each word must come back from its value.
    pub is_two_way_asked: bool,
    /// Whether no two constructors may print alike.
    pub is_ambiguity_asked: bool,
    printer: Option<(Symbol, Direction<'e>)>,
}

struct Direction<'e> {
    function: FunctionId,
    from: &'e Type,
    clauses: &'e [Clause<'e>],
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
            is_ambiguity_asked: false,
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
        let alike = printing.and(self.is_ambiguity_asked.then_some(Code::AmbiguousText));
        let asked = [one_way, printing, alike].into_iter().flatten();
        always.into_iter().chain(asked).collect()
    }

    pub fn clause_count(&self) -> usize {
        let one_way = self
            .encode
            .clauses
            .iter()
            .filter(|it| !it.code.source.is_two_way);
        self.decode.clauses.len() + one_way.count()
    }

    pub fn audit(&self, setting: Setting<'e>, limits: &Limits) -> Vec<Keyed> {
        let _span = tracing::info_span!("encoding", name = %self.name).entered();
        let mut audit = Audit::new(self, setting, limits);
        for pass in [
            Audit::audit_decoders,
            Audit::find_broken_round_trips,
            Audit::find_ambiguous_texts,
        ] {
            let outcome = pass(&mut audit);
            audit.settle(self.name.span, outcome);
        }
        audit.findings
    }
}

/// What a clause does with an input.
struct Applied {
    matches: Id,
    /// When no later clause is tried: it matches, or its pattern and guard do and then its result fails.
    takes: Id,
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

fn arbitrary(executor: &mut Executor<'_>, direction: &Direction<'_>, label: &str) -> Run<Value> {
    let origin = Origin::Argument(0, Symbol::new(label));
    Ok(executor
        .attempt(|it| {
            Scope::new(it)
                .maker(origin, Typing::Declared)
                .arbitrary(direction.from)
        })?
        .1)
}

/// The registers and settings that a run on constants has read.
fn context(source: &Constants, printer: &Printer<'_, '_>) -> Vec<String> {
    source
        .shown
        .borrow()
        .iter()
        .map(|it| printer.input(it))
        .collect()
}

/// A clause that meets a fault does not match, though it may take the input.
fn apply<'e>(
    executor: &mut Executor<'e>,
    direction: &Direction<'e>,
    clause: &Clause<'e>,
    input: &Value,
) -> Run<Applied> {
    apply_all(
        executor,
        direction,
        std::slice::from_ref(clause),
        input,
        TRUE,
    )
}

/// The same for the first of `clauses` that matches. Nothing happens unless `when` holds.
fn apply_all<'e>(
    executor: &mut Executor<'e>,
    direction: &Direction<'e>,
    clauses: &[Clause<'e>],
    input: &Value,
    when: Id,
) -> Run<Applied> {
    let (input, first_event) = (
        std::slice::from_ref(input),
        executor.path.record.events.len(),
    );
    let run = |executor: &mut Executor<'e>, mode| {
        executor.attempt(|it| {
            it.path.restrict(when)?;
            it.invoke(direction.function, clauses, input, mode)
        })
    };
    let (ends, pair) = run(executor, Mode::Partial)?;
    let events = &executor.path.record.events[first_event..];
    let (may_fail, cuts) = (
        events.iter().any(|it| it.fault().is_some()),
        events.iter().filter(|it| it.is_cut()),
    );
    let is_cut = executor.path.terms.any(cuts.map(|it| it.when));
    let (matches, result) = match &pair {
        Value::Tuple(pair) if pair.len() == 2 => {
            (pair[0].as_scalar().unwrap_or(FALSE), pair[1].clone())
        }
        _ => (FALSE, Value::Absent),
    };
    let matches = executor.path.terms.and(ends, matches);
    let mut takes = matches;
    if may_fail {
        let (ends, passes) = run(executor, Mode::Test)?;
        takes = executor
            .path
            .terms
            .and(ends, passes.as_scalar().unwrap_or(FALSE));
    }
    Ok(Applied {
        matches,
        takes,
        result,
        is_cut,
    })
}

struct Audit<'a, 'e> {
    encoding: &'a Encoding<'e>,
    setting: Setting<'e>,
    limits: &'a Limits,
    inquiry: Rc<Inquiry<'e>>,
    executor: Executor<'e>,
    findings: Vec<Keyed>,
    doubts: Vec<Doubt>,
    /// The constructors that have been reported as that.
    unprintable: Vec<String>,
    /// What is being made, for the message that it is incomplete.
    product: &'static str,
}

impl<'a, 'e> Audit<'a, 'e> {
    fn new(encoding: &'a Encoding<'e>, setting: Setting<'e>, limits: &'a Limits) -> Self {
        let inquiry = Inquiry::new(setting, encoding.name, Inputs::default(), Evaluation::Exact);
        Self {
            encoding,
            setting,
            limits,
            executor: setting.executor(inquiry.path(limits.budget()), Rc::new(Plain), limits),
            inquiry,
            findings: Vec::new(),
            doubts: Vec::new(),
            unprintable: Vec::new(),
            product: "audit",
        }
    }

    fn ask(&mut self, condition: Id, span: Span, purpose: &str) -> Result<Option<Inputs>, Doubt> {
        Ok(self.find(condition, span, purpose)?.map(|it| it.inputs))
    }

    fn find(&mut self, condition: Id, span: Span, purpose: &str) -> Result<Option<Example>, Doubt> {
        self.executor.path.budget = self.limits.budget();
        let question = Question {
            subject: Name {
                span,
                ..self.encoding.name
            },
            purpose,
            cases: &[(condition, span)],
        };
        self.inquiry
            .decide(&mut self.executor, &question, self.limits)
    }

    fn run<T>(&mut self, work: impl FnOnce(&mut Executor<'e>) -> Run<T>) -> Result<T, Doubt> {
        self.executor.path.budget = self.limits.budget();
        let outcome = self
            .executor
            .path
            .spend(0)
            .and_then(|()| work(&mut self.executor));
        outcome.map_err(|stop| Doubt::of_stop(&stop, &self.executor, self.limits))
    }

    /// Ends the work on the clause at `span`, which is undecided if a cut-off can be reached.
    fn settle(&mut self, span: Span, outcome: Result<(), Doubt>) {
        self.executor.path.budget = self.limits.budget();
        let subject = Name {
            span,
            ..self.encoding.name
        };
        let doubt = outcome
            .and_then(|()| {
                self.inquiry
                    .require_no_cut(&mut self.executor, subject, self.limits)
            })
            .err();
        self.executor.path.record.events.clear();
        // Once the run is over, each clause that is left would say so.
        let is_over = self.limits.run_is_over().is_some();
        let doubt = doubt.filter(|_| {
            !is_over
                || self
                    .doubts
                    .iter()
                    .all(|it| it.limit != self.limits.run_is_over())
        });
        if let Some(doubt) = doubt.filter(|it| it.place.is_none() || !self.doubts.contains(it)) {
            let name = Name {
                span,
                ..self.encoding.name
            };
            self.findings.push(Keyed {
                diagnostic: doubt.diagnostic(
                    name,
                    format!("the {} of `{name}` is incomplete", self.product),
                ),
                key: None,
            });
            self.doubts.push(doubt);
        }
    }

    fn replay<T>(
        &self,
        inputs: Inputs,
        work: impl FnOnce(&mut Executor<'e>, &Constants) -> Run<Option<T>>,
    ) -> Result<T, Doubt> {
        let source = Constants::new(inputs, None);
        let mut executor = self.setting.executor(
            source.path(self.limits.budget(), self.encoding.name.span),
            Rc::new(Plain),
            self.limits,
        );
        let found = work(&mut executor, &source)
            .map_err(|stop| Doubt::of_stop(&stop, &executor, self.limits))?;
        found
            .filter(|_| executor.path.record.assumptions.is_empty())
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
        self.findings.push(Keyed {
            diagnostic,
            key: Some(key),
        });
    }

    /// The value's side and the word's side of a clause that encodes, or of one that decodes.
    fn sides(&self, clause: &Clause<'_>, encodes: bool) -> [String; 2] {
        let source = clause.code.source;
        let spans = if encodes {
            [source.pattern, source.result]
        } else {
            [source.result, source.pattern]
        };
        spans.map(|span| self.written(span))
    }

    /// Some source text, on one line.
    fn written(&self, span: Span) -> String {
        let words = self.setting.spec.sources.text(span).split_whitespace();
        words.collect::<Vec<_>>().join(" ")
    }

    fn title(&self, clause: &Clause<'_>, encodes: bool) -> String {
        let [value, _] = self.sides(clause, encodes);
        value
    }

    fn text(&self, clause: &Clause<'_>, encodes: bool) -> String {
        self.sides(clause, encodes).join(" <-> ")
    }
}

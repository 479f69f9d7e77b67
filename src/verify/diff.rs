//! Comparing two revisions of a specification.
//!
//! `renames` pairs their names. `graph` finds what lowers to the same code, with all that it uses.
//! `compare` executes the rest, `search` asks how it can differ, and `witness` shows a difference on
//! constants. `strategy` says what is tried when.

mod compare;
mod digest;
mod edits;
mod excerpt;
mod graph;
mod host;
mod narrow;
mod pairing;
mod renames;
mod revision;
mod rounds;
mod sample;
mod search;
mod strategy;
mod subject;
mod trail;
mod twin;
mod unknown;
mod witness;

pub use edits::Edits;
pub use pairing::pair;
pub use renames::{Kind, Renames};
pub use subject::Subject;

use super::budget::{Limit, Limits, Spent};
use super::inquiry::Setting;
use super::specification::Specification;
use super::symbolic::Inputs;
use crate::base::Con;
use crate::refine::env::{FunctionId, TypeKind};
use crate::source::{Code, Diagnostic, Symbol};
use compare::Comparison;
use graph::Graph;
use host::{Method, Opaque};
use indexmap::IndexSet;
use narrow::Lead;
use revision::Revision;
use rustc_hash::FxHashMap;
use search::Outcome;
use std::rc::Rc;
use std::time::Duration;
use strategy::Strategy;
use subject::Target;
use twin::{NEW, OLD};

/// A callee that reaches no memory is large if it reaches so many statements, and tiny below so many.
const LARGE: usize = 1500;
const TINY: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Differs,
    Signature,
    Undecided,
    Added,
    Removed,
    Same,
}

/// What executing a subject has shown.
pub struct Executed {
    pub verdict: Verdict,
    pub diagnostics: Vec<Diagnostic>,
    /// It is the same but for the text in its exceptions.
    pub is_lenient: bool,
    /// It is the same from the starts that `--assume` allows, but a caller may reach others.
    pub is_conditional: bool,
    /// Where it differs.
    pub start: Option<Start>,
    /// The limit that left it undecided, if one did.
    pub limit: Option<Limit>,
    pub spent: Spent,
}

/// The inputs of a witness.
#[derive(Clone)]
pub struct Start(Inputs);

/// What is known so far, by subject.
#[derive(Clone)]
pub struct Standing {
    pub in_doubt: Vec<bool>,
    /// It is in doubt for more than its signature.
    has_other_code: Vec<bool>,
    /// It may throw another text than it did.
    has_other_text: Vec<bool>,
}

/// Two revisions that have been [`pair`]ed.
pub struct Revisions<'e> {
    both: [Revision<'e>; 2],
    edits: &'e Edits<'e>,
    pub subjects: Vec<Subject>,
    pub graph: Graph,
    /// The subjects of each function of each revision.
    subjects_of: FxHashMap<(usize, FunctionId), Vec<usize>>,
    /// A subject of the function that runs an instruction.
    executes: Option<usize>,
    /// For each revision, the functions that give `true` at the start.
    assumed: [Vec<FunctionId>; 2],
    /// Whether nothing that runs can change what those give.
    is_assumption_lasting: bool,
}

impl<'e> Revisions<'e> {
    /// `splits` says which functions to compare for each constructor or member of their first
    /// argument, besides those that match on a union.
    pub fn new(
        specs: [&'e Specification<'e>; 2],
        edits: &'e Edits<'e>,
        splits: impl Fn(&str) -> bool,
    ) -> Self {
        let both = specs.map(Revision::new);
        let subjects = subject::all(&both, specs[OLD].sources, splits);
        let mut subjects_of = FxHashMap::<_, Vec<usize>>::default();
        for (number, subject) in subjects.iter().enumerate() {
            for (side, id) in subject.functions().into_iter().flatten().enumerate() {
                subjects_of.entry((side, id)).or_default().push(number);
            }
        }
        Self {
            graph: Graph::new(&both, &subjects),
            executes: instruction_function(&both[NEW], &subjects),
            both,
            edits,
            subjects,
            subjects_of,
            assumed: Default::default(),
            is_assumption_lasting: true,
        }
    }

    /// Keeps to the starts on which this function gives `true`, in each revision that has it. The
    /// error is a sentence about the call.
    pub fn assume(&mut self, name: &str) -> Result<(), String> {
        let is_test = |revision: &Revision<'_>, id: FunctionId| {
            let scheme = &revision.spec.env.signature(id).scheme;
            let parameters = scheme.parameters.iter().map(|it| it.con());
            parameters.eq([Some(Con::Unit)])
                && scheme.result.skeleton().con() == Some(Con::Bool)
                && revision.clauses(id).next().is_some()
        };
        let new = self.both[NEW].spec.function_named(name)?;
        if !is_test(&self.both[NEW], new) {
            return Err(format!(
                "`--assume` takes a function of type `unit -> bool`, and `{name}` is none"
            ));
        }
        let old = self.both[OLD].function_called(Symbol::new(name));
        let old = old.filter(|it| is_test(&self.both[OLD], *it));
        for (side, id) in [(OLD, old), (NEW, Some(new))] {
            let Some(id) = id else { continue };
            let spec = self.both[side].spec;
            let is_written = |it: &Symbol| {
                self.both
                    .iter()
                    .any(|side| side.writes(spec.aliases.value(*it)))
            };
            let footprint = spec.footprint(id);
            self.is_assumption_lasting &=
                !footprint.uses_memory && !footprint.reads.iter().any(is_written);
            self.assumed[side].push(id);
        }
        Ok(())
    }

    /// The name of the function that runs an instruction.
    pub fn executes(&self) -> Option<Symbol> {
        Some(self.subjects[self.executes?].whole[0])
    }

    /// The subjects whose own code, in the revision on this side, writes the register or names the
    /// constructor or member. A clause that several of them share counts as its whole function.
    pub fn users_of(&self, side: usize, name: Symbol) -> Vec<Symbol> {
        let (revision, mut users) = (&self.both[side], IndexSet::new());
        for subject in self.subjects.iter().filter(|it| it.is_listed) {
            let Some(Target::Function(id)) = subject.targets[side] else {
                continue;
            };
            for clause in revision
                .clauses(id)
                .filter(|it| it.mentions.contains(&name))
            {
                match clause.tag.zip(subject.constructor) {
                    None => users.extend([subject.whole[0]]),
                    Some((a, b)) => users.extend((a == b).then_some(subject.name.symbol)),
                }
            }
        }
        users.into_iter().collect()
    }

    /// `Added` or `Removed`, if only one revision has the subject.
    pub fn one_sided(&self, subject: usize) -> Option<Verdict> {
        match self.subjects[subject].targets {
            [None, _] => Some(Verdict::Added),
            [_, None] => Some(Verdict::Removed),
            _ => None,
        }
    }

    /// What follows if some subjects are `proved` the same, and of those some only if text is ignored.
    pub fn standing(&self, proved: &[bool], lenient: &[bool]) -> Standing {
        let [in_doubt, has_other_code] = self.graph.in_doubt(proved, lenient);
        Standing {
            in_doubt,
            has_other_code,
            has_other_text: self.graph.throws_text_of(lenient),
        }
    }

    /// Executes a subject in both revisions, for at most `share` of the limit. Callees that are not
    /// in doubt may be left unknown, and `leads` are callees that differ. `setting` is that of the new revision.
    pub fn compare(
        &'e self,
        number: usize,
        (standing, leads): (&Standing, &[(usize, Start)]),
        (setting, limits): (Setting<'e>, &Limits),
        share: Duration,
    ) -> Executed {
        let (subject, budget) = (&self.subjects[number], limits.budget().part(share));
        let mut executed = Executed {
            verdict: self.one_sided(number).unwrap_or(Verdict::Undecided),
            diagnostics: Vec::new(),
            is_lenient: false,
            is_conditional: false,
            start: None,
            limit: None,
            spent: Spent::default(),
        };
        let (name, Some(targets)) = (subject.name, subject.both()) else {
            return executed;
        };
        let _span = tracing::info_span!("compare", %name).entered();
        let comparison = Comparison {
            subject,
            targets,
            specs: self.both.each_ref().map(|it| it.spec),
            setting,
            limits,
            edits: self.edits,
            executes: self.executes.and_then(|it| self.subjects[it].functions()),
            assumed: [&[], &[]],
            skips_bodies: false,
        };
        let takes_shortcuts = !setting.solver.is_solver_only();
        let leads = leads.iter().filter_map(|(callee, start)| {
            Some(Lead {
                functions: self.subjects[*callee].functions()?,
                inputs: &start.0,
            })
        });
        let mut strategy = Strategy {
            abstractions: if takes_shortcuts {
                self.abstractions(subject, standing)
            } else {
                Vec::new()
            },
            leads: leads.collect(),
            has_same_code: takes_shortcuts && !standing.has_other_code[number],
        };
        // What holds from every start is cheaper to prove, and settles the callers.
        let is_assumed = |test: &dyn Fn(usize, FunctionId, FunctionId) -> bool| {
            let mut sides = subject.functions().into_iter().flatten().enumerate();
            sides.any(|(side, id)| self.assumed[side].iter().any(|it| test(side, *it, id)))
        };
        // An assumption would hide any change to itself.
        let is_free = self.assumed[NEW].is_empty() || is_assumed(&|_, assumed, id| assumed == id);
        let parts = if is_free { 1 } else { 2 };
        let mut outcome = strategy.decide(&comparison, &budget.part(budget.left() / parts));
        if parts > 1 && matches!(outcome, Outcome::Differs(_) | Outcome::Undecided(_)) {
            executed.is_conditional = !self.is_assumption_lasting
                || is_assumed(&|side, assumed, id| {
                    self.both[side]
                        .spec
                        .footprint(assumed)
                        .callees
                        .contains(&id)
                });
            if executed.is_conditional {
                strategy
                    .abstractions
                    .iter_mut()
                    .for_each(|it| it.recursive = None);
            }
            let assumed = self.assumed.each_ref().map(Vec::as_slice);
            outcome = strategy.decide(
                &Comparison {
                    assumed,
                    ..comparison
                },
                &budget,
            );
        }
        match outcome {
            Outcome::Same { ignores_text } => {
                (executed.verdict, executed.is_lenient) = (Verdict::Same, ignores_text)
            }
            Outcome::Differs(witness) => {
                (executed.verdict, executed.diagnostics) = (Verdict::Differs, witness.diagnostics);
                executed.start = Some(Start(witness.inputs));
            }
            Outcome::Signature(what) => {
                let message = format!("`{name}` cannot be compared, because {what} no longer pair");
                let warning = Diagnostic::warning(Code::Undecided, name.span, message);
                let earlier = subject.spans[OLD].unwrap_or(name.span);
                executed.diagnostics = vec![warning.also(earlier, "the old revision")];
                executed.verdict = Verdict::Signature;
            }
            Outcome::Undecided(doubt) => {
                executed.diagnostics =
                    vec![doubt.diagnostic(name, format!("`{name}` is undecided"))];
                executed.limit = doubt.limit;
            }
        }
        Executed {
            spent: budget.spent(),
            ..executed
        }
    }

    fn abstractions(&'e self, subject: &Subject, standing: &Standing) -> Vec<Method<'e>> {
        let may_read_text = subject.functions().is_none_or(|ids| {
            (self.both.iter().zip(ids)).any(|(revision, id)| revision.spec.footprint(id).catches)
        });
        // The induction covers only the calls that the subject does, and not the text that they throw.
        let recursive = subject.functions().filter(|ids| {
            subject.constructor.is_none()
                && !may_read_text
                && [OLD, NEW].iter().all(|it| self.is_plain(*it, ids[*it]))
        });
        let method = |(least, matches_rounds): (usize, bool)| Method {
            opaque: Some(self.opaque(standing.clone(), may_read_text, least)),
            matches_rounds,
            recursive: recursive.filter(|_| matches_rounds),
            ..Method::default()
        };
        [(TINY, true), (LARGE, true), (LARGE, false)]
            .map(method)
            .into()
    }

    /// Whether its type has no variable that stands for a type.
    fn is_plain(&self, side: usize, function: FunctionId) -> bool {
        let scheme = &self.both[side].spec.env.signature(function).scheme;
        scheme.generics.type_vars().next().is_none()
    }

    /// A callee that is the same may stay unknown, unless the text that it throws is not, and may be
    /// read. One that reaches fewer than `least` statements is executed, if it has no loop and no memory.
    fn opaque(&'e self, standing: Standing, may_read_text: bool, least: usize) -> Opaque<'e> {
        Rc::new(move |side, function| {
            let is_same = |subject: &usize| {
                !(standing.in_doubt[*subject] || may_read_text && standing.has_other_text[*subject])
            };
            let is_large = || {
                let footprint = self.both[side].spec.footprint(function);
                footprint.uses_memory
                    || footprint.size >= least
                    || footprint.has_loops && least == TINY
            };
            let subjects = self.subjects_of.get(&(side, function));
            subjects.is_some_and(|it| it.iter().all(is_same))
                && self.is_plain(side, function)
                && is_large()
        })
    }
}

/// Of the functions that are compared for each constructor of a union, the one that uses most.
/// Mappings, and functions that give text, only describe an instruction.
fn instruction_function(revision: &Revision<'_>, subjects: &[Subject]) -> Option<usize> {
    let (spec, mut seen) = (revision.spec, IndexSet::new());
    let weighed = subjects.iter().enumerate().filter_map(|(number, subject)| {
        let id = subject.constructor.and(subject.functions())?[NEW];
        let scheme = &spec.env.signature(id).scheme;
        let is_union = matches!(
            spec.kind_of(scheme.parameters[0].name()?),
            Some(TypeKind::Union(_))
        );
        let describes =
            subject.whole[0] != subject.whole[1] || scheme.result.con() == Some(Con::String);
        (seen.insert(id) && subject.is_listed && is_union && !describes).then_some(())?;
        let uses: usize = revision.clauses(id).map(|it| it.digest.uses.len()).sum();
        Some((uses, number))
    });
    weighed.max().map(|it| it.1)
}

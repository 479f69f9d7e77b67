//! What the clients of the executor have in common: the sources of their inputs, their questions
//! to the solvers, and the reasons why one is undecided.

mod cases;
mod constants;
mod doubt;
mod dump;

pub use cases::Case;
pub use constants::Constants;
pub use doubt::Doubt;

use super::budget::{Budget, Limits};
use super::execute::{Evaluation, Executor, Host, Options, Path, Possibility, Source};
use super::query::{self, Answer, Session, Unknown};
use super::specification::Specification;
use super::symbolic::{Constant, Id, Inputs, Key, Model, Range, Sort, TRUE, Terms};
use crate::solve::{Method, Script, Solver, Verdict};
use crate::source::{Name, Span};
use std::cell::RefCell;
use std::rc::Rc;
use std::time::{Duration, Instant};

#[derive(Clone, Copy)]
pub struct Setting<'e> {
    pub spec: &'e Specification<'e>,
    /// It keeps the dump and the statistics.
    pub solver: &'e Solver,
    pub queries: &'e query::Options,
}

/// Whether any of some conditions can hold.
pub struct Question<'a> {
    /// What the question belongs to, and where it stands.
    pub subject: Name,
    /// What it shows if none can, as a clause such as "the revisions agree".
    pub purpose: &'a str,
    /// Each with the place where it would happen.
    pub cases: &'a [(Id, Span)],
}

/// Inputs under which a condition holds.
pub struct Example {
    pub model: Model,
    /// The same by key, with the bytes of memory by address.
    pub inputs: Inputs,
}

pub struct Reply {
    /// `Ok(None)` if it is impossible.
    pub found: Result<Option<Example>, Unknown>,
    pub method: Method,
    pub time: Duration,
}

/// The source of a symbolic run: it leaves the inputs unknown, and has the solvers answer for them.
pub struct Inquiry<'e> {
    setting: Setting<'e>,
    subject: Name,
    /// The inputs that the client fixes.
    fixed: Inputs,
    evaluation: Evaluation,
    session: RefCell<Session<'e>>,
}

impl<'e> Setting<'e> {
    pub fn executor(
        &self,
        path: Path<'e>,
        host: Rc<dyn Host<'e> + 'e>,
        limits: &Limits,
    ) -> Executor<'e> {
        Executor::new(self.spec, path, host, Options::unrolling(limits.unroll))
    }
}

impl<'e> Inquiry<'e> {
    pub fn new(
        setting: Setting<'e>,
        subject: Name,
        fixed: Inputs,
        evaluation: Evaluation,
    ) -> Rc<Self> {
        Rc::new(Self {
            setting,
            subject,
            fixed,
            evaluation,
            session: RefCell::new(Session::new(setting.queries)),
        })
    }

    pub fn line_of(&self, span: Span) -> String {
        super::show::line_of(self.setting.spec.sources, span)
    }

    /// A new run on these inputs.
    pub fn path(self: &Rc<Self>, budget: Budget) -> Path<'e> {
        let mut path = Path::new(self.clone(), budget, self.subject.span);
        path.record.explains = self.setting.solver.is_dumping();
        path
    }

    fn solve(
        &self,
        terms: &mut Terms,
        assertions: &[Id],
        budget: &Budget,
        about: (Name, &str),
    ) -> (Answer, Method, Duration) {
        let start = Instant::now();
        let (answer, method) = self.session.borrow_mut().ask(terms, assertions, budget);
        let verdict = match answer {
            Answer::Unsat => Verdict::Proved,
            Answer::Sat(_) => Verdict::Refuted,
            Answer::Unknown(_) => Verdict::Unknown,
        };
        let ((Name { span, symbol }, purpose), time) = (about, start.elapsed());
        self.setting.solver.count_script(&Script {
            span,
            definition: symbol,
            purpose,
            verdict,
            method,
            time,
        });
        (answer, method, time)
    }

    /// Whether `condition` is impossible, for a step of a proof that is of no interest by itself.
    pub fn rules_out(&self, path: &mut Path<'_>, condition: Id, budget: &Budget) -> bool {
        let assertions = path.assuming(&[condition]);
        matches!(
            self.satisfy(&mut path.terms, &assertions, budget),
            Possibility::Impossible
        )
    }

    pub fn ask(&self, path: &mut Path<'_>, question: &Question<'_>, budget: &Budget) -> Reply {
        let (condition, mut total) = (question.condition(&mut path.terms), Duration::ZERO);
        loop {
            let assertions = path.assuming(&[condition]);
            let (answer, method, time) = self.solve(
                &mut path.terms,
                &assertions,
                budget,
                (question.subject, question.purpose),
            );
            total += time;
            let found = match answer {
                Answer::Unsat => Ok(None),
                Answer::Unknown(why) => Err(why),
                Answer::Sat(model) => match self.example(path, model) {
                    None => continue,
                    example => Ok(example),
                },
            };
            return Reply {
                found,
                method,
                time: total,
            };
        }
    }

    /// `None` if the model reads one byte in two ways, which the next will not.
    fn example(&self, path: &mut Path<'_>, model: Model) -> Option<Example> {
        let mut inputs = path.terms.inputs_of(&model);
        inputs.extend(path.settle_memory(&model)?);
        inputs.extend(self.fixed.clone());
        Some(Example { model, inputs })
    }

    /// Simpler inputs that make `condition` hold, as those of `example` do.
    pub fn shrunk(&self, path: &mut Path<'_>, condition: Id, example: &Example) -> Option<Example> {
        let (conditions, mut model) = (path.assuming(&[condition]), example.model.clone());
        query::shrink(&mut path.terms, &conditions, &mut model, &path.budget);
        self.example(path, model)
    }

    /// Adds the question to the dump, and gives its file unless a filter drops it.
    pub fn dump(
        &self,
        path: &mut Path<'_>,
        question: &Question<'_>,
        reply: &Reply,
    ) -> Option<String> {
        let (verdict, model) = match &reply.found {
            Ok(None) => (Verdict::Proved, None),
            Ok(Some(example)) => (Verdict::Refuted, Some(&example.model)),
            Err(_) => (Verdict::Unknown, None),
        };
        let (Name { span, symbol }, purpose) = (question.subject, question.purpose);
        let script = Script {
            span,
            definition: symbol,
            purpose,
            verdict,
            method: reply.method,
            time: reply.time,
        };
        self.setting.solver.dump.add_script(&script, || {
            dump::write(path, question.cases, model, self.setting.spec.sources)
        })
    }

    /// Dumps the path on which a run was stopped.
    pub fn dump_stop(&self, path: &mut Path<'_>, subject: Name) -> Option<String> {
        let events = path
            .record
            .events
            .iter()
            .filter(|it| it.fault().is_some() || it.is_cut());
        let cases: Vec<(Id, Span)> = events.map(|it| (it.when, it.span)).collect();
        let question = Question {
            subject,
            purpose: "nothing fails before execution was stopped",
            cases: &cases,
        };
        let reply = Reply {
            found: Err(Unknown::OutOfBudget),
            method: Method::Constant,
            time: Duration::ZERO,
        };
        self.dump(path, &question, &reply)
    }

    /// Asks, shrinks what is found, and dumps it.
    pub fn decide(
        &self,
        executor: &mut Executor<'_>,
        question: &Question<'_>,
        limits: &Limits,
    ) -> Result<Option<Example>, Doubt> {
        let (budget, path) = (executor.path.budget.clone(), &mut executor.path);
        let mut reply = self.ask(path, question, &budget);
        if let Ok(Some(example)) = &mut reply.found {
            let condition = question.condition(&mut path.terms);
            if let Some(simpler) = self.shrunk(path, condition, example) {
                *example = simpler;
            }
        }
        let file = self.dump(path, question, &reply);
        reply.found.map_err(|why| {
            Doubt::of_query(why, &budget, limits)
                .with_profile(executor)
                .dumped(file)
        })
    }

    /// Why the run is undecided, if it can reach a cut-off.
    pub fn require_no_cut(
        &self,
        executor: &mut Executor<'_>,
        subject: Name,
        limits: &Limits,
    ) -> Result<(), Doubt> {
        let cuts: Vec<_> = executor
            .path
            .record
            .events
            .iter()
            .filter(|it| it.is_cut())
            .cloned()
            .collect();
        let cases: Vec<(Id, Span)> = cuts.iter().map(|it| (it.when, it.span)).collect();
        let question = Question {
            subject,
            purpose: "no cut-off can be reached",
            cases: &cases,
        };
        let Some(example) = (if cases.is_empty() {
            None
        } else {
            self.decide(executor, &question, limits)?
        }) else {
            return Ok(());
        };
        let conditions: Vec<Id> = cases.iter().map(|it| it.0).collect();
        let reached = executor
            .path
            .terms
            .evaluate(&conditions, &example.model)
            .iter()
            .position(|it| *it == TRUE);
        Err(Doubt::of_event(&cuts[reached.unwrap_or(0)], limits).unwrap_or_else(Doubt::of_replay))
    }
}

impl Question<'_> {
    pub fn condition(&self, terms: &mut Terms) -> Id {
        terms.any(self.cases.iter().map(|it| it.0))
    }
}

impl Source for Inquiry<'_> {
    fn evaluation(&self) -> Evaluation {
        self.evaluation
    }

    fn value(&self, key: &Key, sort: Sort, _: &Range) -> Option<Constant> {
        self.fixed.get(key).filter(|it| it.sort() == sort).cloned()
    }

    fn satisfy(&self, terms: &mut Terms, assertions: &[Id], budget: &Budget) -> Possibility {
        match self
            .solve(
                terms,
                assertions,
                budget,
                (self.subject, "a path need not be followed"),
            )
            .0
        {
            Answer::Sat(model) => Possibility::Possible(model),
            Answer::Unsat => Possibility::Impossible,
            Answer::Unknown(_) => Possibility::Unknown,
        }
    }
}

//! Running a specification as a program, on the executor that proofs use.

mod console;
mod elf;

pub use console::Console;
pub use elf::Elf;

use super::budget::Limits;
use super::execute::{
    Cut, Defaults, Evaluation, Event, EventKind, Executor, Fault, Mode, Options, Path, Run, Source,
    Stop,
};
use super::inquiry::Doubt;
use super::show::{Printer, with_stack};
use super::specification::Specification;
use super::symbolic::{Constant, Key, Range, Sort, Space, Value};
use crate::base::Con;
use crate::refine::env::{FunctionId, Work};
use crate::source::{Code, Diagnostic, Name, Symbol, spelling};
use std::rc::Rc;

/// Deeper calls are taken to have no end.
const MAX_DEPTH: usize = 50_000;

/// [`Defaults`], with an ELF file in memory.
struct Loader<'e>(Option<&'e Elf>);

impl Source for Loader<'_> {
    fn evaluation(&self) -> Evaluation {
        Defaults.evaluation()
    }

    fn value(&self, key: &Key, sort: Sort, range: &Range) -> Option<Constant> {
        Defaults.value(key, sort, range)
    }

    fn loaded(&self, space: Space, address: u64) -> u8 {
        let elf = self.0.filter(|_| space == Space::Data);
        elf.map_or(0, |it| it.byte(address))
    }
}

/// A function from `unit` that has a body.
pub struct Entry {
    pub function: FunctionId,
    name: Name,
}

impl Entry {
    /// The error is a sentence about the call.
    pub fn find(spec: &Specification<'_>, name: &str) -> Result<Self, String> {
        let env = spec.env;
        let Some(&id) = env.functions.get(&Symbol::new(name)) else {
            let names = env
                .function_ids()
                .map(|it| env.signature(it).name.symbol.as_str());
            let hint = match spelling::nearest(name, names) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "name one with `--entry`".to_owned(),
            };
            return Err(format!("there is no function `{name}` to run: {hint}"));
        };
        Self::of(spec, id)
    }

    fn of(spec: &Specification<'_>, function: FunctionId) -> Result<Self, String> {
        let signature = spec.env.signature(function);
        let name = signature.name;
        match &signature.scheme.parameters[..] {
            _ if signature.bodies.is_empty() => Err(format!("`{name}` has no body to run")),
            [only] if only.con() == Some(Con::Unit) => Ok(Self { function, name }),
            _ => Err(format!(
                "`{name}` takes arguments, so a run cannot start there"
            )),
        }
    }

    /// The functions that are marked `$[test]`, in order. One that cannot be run has failed already.
    pub fn tests(spec: &Specification<'_>) -> Vec<(Name, Result<Self, Diagnostic>)> {
        let test = |function| {
            let signature = Some(spec.env.signature(function)).filter(|it| it.is_test)?;
            let name = signature.name;
            let entry = match signature.scheme.result.con() {
                Some(Con::Unit) => Self::of(spec, function),
                _ => Err(format!(
                    "`{name}` gives a result, which a test may not: `assert` what must hold"
                )),
            };
            let refusal = |message| Diagnostic::error(Code::RunTime, name.span, message);
            Some((name, entry.map_err(refusal)))
        };
        spec.env.function_ids().filter_map(test).collect()
    }

    /// Runs it from a fresh state. Gives what stopped the program, if it did not reach its end.
    pub fn run<'e>(
        &self,
        spec: &'e Specification<'e>,
        console: Console<'e>,
    ) -> std::io::Result<Option<Diagnostic>> {
        let (name, source, console) = (self.name, Loader(console.elf), Rc::new(console));
        let path = Path::new(Rc::new(source), Limits::none().budget(), name.span);
        let options = Options {
            rounds: usize::MAX,
            depth: MAX_DEPTH,
            skips_repeats: true,
            ..Options::unrolling(usize::MAX)
        };
        let mut executor = Executor::new(spec, path, console.clone(), options);
        let outcome = executor.attempt(|it| self.start(it));
        console.finish()?;
        match outcome {
            Ok(_) => Ok(executor
                .path
                .record
                .events
                .first()
                .map(|it| describe(it, &executor))),
            Err(Stop::Unwritable(error)) => Err(error),
            Err(_) => Ok(Some(Diagnostic::error(
                Code::RunTime,
                name.span,
                "the program holds too much data",
            ))),
        }
    }

    /// Gives the `let`s their values and then the registers, as Sail's C back end does, and calls the entry.
    fn start(&self, executor: &mut Executor<'_>) -> Run<Value> {
        let env = executor.spec.env;
        for id in env
            .body_ids()
            .filter(|it| matches!(env.body(*it).work, Work::Let(..)))
        {
            // What follows a `let` may rest on its type, so the program stops if it has no value.
            executor.top_level(id)?;
        }
        executor.initialise_registers()?;
        let clauses = executor.spec.clauses(self.function).unwrap_or_default();
        executor.invoke(self.function, clauses, &[Value::Unit], Mode::Total)
    }
}

fn describe(event: &Event, executor: &Executor<'_>) -> Diagnostic {
    let printer = Printer::new(executor.spec, &executor.path.terms);
    let mut helps = Vec::new();
    let message = match &event.kind {
        EventKind::Fault(Fault::Assertion, None) => "this assertion failed".to_owned(),
        EventKind::Fault(Fault::Assertion, Some(text)) => {
            format!("this assertion failed, with {}", printer.value(text, None))
        }
        EventKind::Fault(Fault::Match, _) => "no pattern matched here".to_owned(),
        // Models end in this way.
        EventKind::Fault(Fault::Exit, _) => "the program exited here".to_owned(),
        EventKind::Fault(Fault::Uncaught, value) => format!(
            "nothing caught `{}`",
            printer.value(value.as_ref().unwrap_or(&Value::Absent), None)
        ),
        EventKind::Assumed | EventKind::Empty => "this assumption is false".to_owned(),
        EventKind::Cut(Cut::Endless) => "the calls nest too deeply here".to_owned(),
        EventKind::Cut(Cut::Unsupported(what)) => format!("the program reached {what}"),
        EventKind::Cut(_) | EventKind::Opaque(_) => {
            let doubt = Doubt::of_event(event, &Limits::none()).unwrap_or_else(Doubt::of_replay);
            helps = doubt.help;
            doubt.reason
        }
    };
    let error = with_stack(
        Diagnostic::error(Code::RunTime, event.span, message),
        &event.site,
        executor.spec,
    );
    helps.into_iter().fold(error, Diagnostic::help)
}

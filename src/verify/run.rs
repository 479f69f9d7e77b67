//! Running a specification as a program, on the executor that proofs use.

use super::budget::Limits;
use super::inquiry::Doubt;
use super::machine::{Console, Cut, EventKind, Fault, Machine, Stop};
use super::show::Printer;
use super::specification::Specification;
use crate::base::Con;
use crate::refine::env::FunctionId;
use crate::source::{Code, Diagnostic, Symbol, spelling};

/// A function from `unit` that has a body.
pub struct Entry(FunctionId);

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
        let signature = env.signature(id);
        match &signature.scheme.parameters[..] {
            _ if signature.bodies.is_empty() => Err(format!("`{name}` has no body to run")),
            [only] if only.con() == Some(Con::Unit) => Ok(Self(id)),
            _ => Err(format!(
                "`{name}` takes arguments, so a run cannot start there"
            )),
        }
    }

    /// Gives what stopped the program, if it did not reach its end.
    pub fn run<'e>(
        &self,
        spec: &'e Specification<'e>,
        console: Console,
    ) -> std::io::Result<Option<Diagnostic>> {
        let name = spec.env.signature(self.0).name;
        let mut machine = Machine::running(spec, console, name.span);
        let error = |span, message: String| Diagnostic::error(Code::RunTime, span, message);
        match machine.start(self.0) {
            Ok(()) => {}
            Err(Stop::Unwritable(error)) => return Err(error),
            Err(_) => {
                return Ok(Some(error(
                    name.span,
                    "the program holds too much data".into(),
                )));
            }
        }
        let Some(event) = machine.events.first() else {
            return Ok(None);
        };
        let printer = Printer::new(spec, &machine);
        let message = match &event.kind {
            EventKind::Fault(Fault::Assertion(None)) => "this assertion failed".to_owned(),
            EventKind::Fault(Fault::Assertion(Some(text))) => {
                format!("this assertion failed, with {}", printer.value(text, None))
            }
            EventKind::Fault(Fault::Match) => "no pattern matched here".to_owned(),
            // Models end in this way.
            EventKind::Fault(Fault::Exit) => "the program exited here".to_owned(),
            EventKind::Fault(Fault::Uncaught(value)) => {
                format!("nothing caught `{}`", printer.value(value, None))
            }
            EventKind::Assumed => "this assumption is false".to_owned(),
            EventKind::Cut(Cut::Endless) => "the calls nest too deeply here".to_owned(),
            EventKind::Cut(Cut::Unsupported(what)) => format!("the program reached {what}"),
            EventKind::Cut(_) | EventKind::Opaque(_) => {
                let doubt = Doubt::of_event(event, Limits::NONE).unwrap_or_else(Doubt::of_replay);
                let helps = doubt.help.into_iter();
                return Ok(Some(
                    helps.fold(error(event.span, doubt.reason), Diagnostic::help),
                ));
            }
        };
        Ok(Some(error(event.span, message)))
    }
}

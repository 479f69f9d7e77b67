//! Saying how a property failed, from its run on constants.

use crate::source::{Code, Diagnostic, Name, Span};
use crate::verify::machine::{Fault, Machine};
use crate::verify::show::{Printer, summarise};
use crate::verify::specification::Specification;

/// Without a `fault`, it returned false.
pub fn describe(
    name: Name,
    fault: Option<(&Fault, Span)>,
    spec: &Specification<'_>,
    machine: &Machine<'_>,
) -> Diagnostic {
    let printer = Printer::new(spec, machine);
    let (verb, label) = match fault.map(|it| it.0) {
        None => ("returns false", String::new()),
        Some(Fault::Assertion(None)) => ("fails an assertion", "this assertion fails".into()),
        Some(Fault::Assertion(Some(text))) => (
            "fails an assertion",
            format!("this assertion fails, with {}", printer.value(text, None)),
        ),
        Some(Fault::Match) => ("fails a match", "no pattern matches here".into()),
        Some(Fault::Exit) => ("exits", "it exits here".into()),
        Some(Fault::Uncaught(value)) => (
            "throws an exception",
            format!("nothing catches `{}`", printer.value(value, None)),
        ),
    };
    let inputs = machine.shown.iter().map(|it| printer.input(it));
    let inputs: Vec<String> = inputs.chain(machine.bytes_read()).collect();
    let (summary, rest) = summarise(&inputs);
    let mut error = Diagnostic::error(
        Code::RefutedProperty,
        name.span,
        format!("`{name}` {verb}{summary}"),
    );
    if let Some((_, span)) = fault {
        error = error.also(span, label);
    }
    let with = |error: Diagnostic, input: &String| error.note(format!("with {input}"));
    rest.iter().fold(error, with)
}

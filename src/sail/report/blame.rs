//! Moves an error inside the library to the line of the user's that caused it.

use crate::refine::Env;
use crate::sail::Loaded;
use crate::sail::lexer::Scan;
use crate::source::{Diagnostic, Label, Sources, Span, Symbol};
use rustc_hash::FxHashSet;

/// The library is correct by itself, so each line of the user's gets one such error at most.
pub fn blame_user(
    diagnostics: &mut Vec<Diagnostic>,
    loaded: &Loaded,
    env: &Env<'_>,
    sources: &Sources,
) {
    let is_users = |span: &Span| !sources.file(span.file).is_library;
    let mut blamed = FxHashSet::default();
    diagnostics.retain_mut(|error| {
        let fault = error.primary.span;
        if is_users(&fault) {
            return true;
        }
        let cause = match error.secondary.iter().position(|it| is_users(&it.span)) {
            Some(at) => Some(error.secondary.remove(at)),
            None => (taken_name(fault, loaded, env, sources)).or_else(|| {
                let span = *loaded.included_at.get(&fault.file)?;
                Some(Label {
                    span,
                    text: "in the library file that this includes".into(),
                })
            }),
        };
        let Some(cause) = cause else {
            return true;
        };
        let mut inner = std::mem::replace(&mut error.primary, cause);
        if inner.text.is_empty() {
            inner.text = "the library meets it here".into();
        }
        error.secondary.insert(0, inner);
        blamed.insert(error.primary.span)
    });
}

/// Where the user has declared a name that the failing definition of the library relies on.
fn taken_name(fault: Span, loaded: &Loaded, env: &Env<'_>, sources: &Sources) -> Option<Label> {
    let mut spans = loaded.program.decls.iter().map(|it| it.span);
    let definition =
        spans.find(|it| it.file == fault.file && (it.start..it.end).contains(&fault.start));
    let text = &sources.file(fault.file).text;
    let mut tokens = [fault]
        .into_iter()
        .chain(definition)
        .flat_map(|it| Scan::new(text, it))
        .flatten();
    tokens.find_map(|token| {
        let name = Symbol::new(sources.text(token.span));
        let function = env
            .functions
            .get(&name)
            .map(|id| env.function_entry(*id).span);
        let places = [
            function,
            env.values.get(&name).map(|it| it.span),
            env.types.get(&name).map(|it| it.span),
        ];
        let span = places
            .into_iter()
            .flatten()
            .find(|it| !sources.file(it.file).is_library)?;
        let text = format!("the library needs the name `{name}`, and this takes it first");
        Some(Label { span, text })
    })
}

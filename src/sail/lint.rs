//! Warnings on code that checks, but is probably not what was meant.
//!
//! The lints read the core terms and the environment, and infer no types.

mod cases;
mod mappings;
mod variables;

pub use variables::lint as lint_body;

use super::Loaded;
use crate::refine::env::{Body, Value};
use crate::refine::term::DeclKind;
use crate::refine::{Env, Report};
use crate::source::{Code, Diagnostic, Sources, Symbol, spelling};
use rayon::prelude::*;
use std::sync::LazyLock;

/// The default lints, and those that the options ask for. None runs while text is unread.
pub fn lint(
    loaded: &Loaded,
    env: &Env<'_>,
    reports: &[Report],
    sources: &Sources,
) -> Vec<Diagnostic> {
    let is_broken = |kind: &DeclKind| matches!(kind, DeclKind::Broken(_));
    let (options, decls) = (&loaded.options, &loaded.program.decls);
    if options.no_warn || decls.iter().any(|it| is_broken(&it.kind)) {
        return Vec::new();
    }
    let is_own = |it: &&Body<'_>| !it.marks.generated && !sources.file(it.span.file).is_library;
    let in_body = |body| variables::lint(env, body, &options.optional_warnings);
    let bodies = env.bodies().par_iter().filter(is_own);
    // Few models need this, and it reads every mapping.
    let used = LazyLock::new(|| mappings::used_directions(env, reports));
    let in_function = |id| {
        let mut found = Vec::new();
        mappings::lint(env, id, |it| used.contains(&it), sources, &mut found);
        cases::lint_scattered(env, id, &mut found);
        found
    };
    let functions: Vec<_> = env.function_ids().collect();
    let in_functions = functions.into_par_iter().flat_map_iter(in_function);
    let mut found: Vec<_> = bodies.flat_map_iter(in_body).chain(in_functions).collect();
    found.extend(registers_named_as_functions(env));
    if options.optional_warnings.contains(&Code::Deprecated) {
        found.extend(
            loaded
                .relics
                .iter()
                .map(|(relic, span)| relic.warning(*span)),
        );
    }
    found
}

fn registers_named_as_functions<'e>(env: &'e Env<'_>) -> impl Iterator<Item = Diagnostic> + 'e {
    env.values.iter().filter_map(|(name, register)| {
        let is_register = matches!(register.item, Value::Register { .. });
        let function = env.function_entry(*env.functions.get(name).filter(|_| is_register)?);
        let mut both = [
            (register.clock, register.span, "register"),
            (function.clock, function.span, "function"),
        ];
        both.sort_unstable();
        let [(_, first, what), (_, second, _)] = both;
        let message = format!("`{name}` is both a register and a function");
        let warning = Diagnostic::warning(Code::Duplicate, second, message);
        let help = "rename one: Sail's back ends give them one name in the code that they generate";
        Some(
            warning
                .also(first, format!("the {what} is declared here"))
                .help(help),
        )
    })
}

/// The name that `typed` is one slip away from, or two if it is long. A lint must be surer than a
/// suggestion is, so a short name may differ only in its case.
fn slip_of(typed: Symbol, names: impl IntoIterator<Item = Symbol>) -> Option<Symbol> {
    let text = typed.as_str();
    let allowed = match text.len() {
        ..3 => 0,
        3..12 => 1,
        _ => 2,
    };
    let nearest = spelling::nearest(text, names.into_iter().map(Symbol::as_str))?;
    (spelling::distance(text, nearest) <= allowed).then(|| Symbol::new(nearest))
}

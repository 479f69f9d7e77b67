//! The configuration file, and the values that it and `--instantiate` give to abstract types.

mod document;

pub use document::{Document, dotted, written_form};

use super::elaborate::elaborate_alone;
use super::files::unreadable;
use super::limits::MAX_DIGITS;
use super::{CallError, Options, Version, literal};
use crate::refine::term::{Decl, DeclKind, Kind, Quantifier, TypeExpr, TypeExprKind};
use crate::source::{
    Code, Diagnostic, FileId, Name, Sources, Span, Symbol, overlay::Overlay, spelling,
};

use serde_json::Value;

pub struct Settings<'a> {
    pub version: Version,
    /// The `$option` that named the configuration file, if one did.
    pub directive: Option<Span>,
    pub options: &'a Options,
}

#[derive(Default)]
pub struct Fixed {
    /// The place of an abstract type among the declarations, and the synonym to put there.
    pub values: Vec<(usize, DeclKind)>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Settings<'_> {
    pub fn read(
        &self,
        overlay: &Overlay,
        sources: &mut Sources,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Option<(Value, FileId)>, CallError> {
        let Some(path) = &self.options.config else {
            return Ok(None);
        };
        let text = match overlay.read(path) {
            Ok(text) => text,
            Err(error) => {
                let error = unreadable(path, &error);
                let Some(span) = self.directive else {
                    return Err(error);
                };
                diagnostics.push(Diagnostic::error(Code::BadDirective, span, error.0));
                return Ok(None);
            }
        };
        let file = sources.add(path.display().to_string(), &*text, false);
        let parsed = super::json::parse(&text).map_err(|(at, reason)| {
            let message = format!("this is not JSON: {reason}");
            diagnostics.push(Diagnostic::error(
                Code::Syntax,
                Span::new(file, at.start, at.end),
                message,
            ));
        });
        Ok(parsed.ok().zip(Some(file)))
    }

    /// `configured` holds the abstract types that have a key in `config`.
    pub fn fix(
        &self,
        sources: &mut Sources,
        decls: &[Decl],
        configured: &[(Name, Vec<Symbol>)],
        config: Option<(&Value, FileId)>,
    ) -> Fixed {
        let mut fixed = Fixed::default();
        let names = decls.iter().filter_map(|decl| match decl.kind {
            DeclKind::Abstract { name, .. } => Some(name.symbol.as_str()),
            _ => None,
        });
        let given = (&self.options.instantiations[..], "--instantiate");
        fixed.diagnostics = unknown_names(
            given,
            names,
            (Code::BadConfig, "there is no abstract type"),
            sources,
        );
        for (index, decl) in decls.iter().enumerate() {
            let DeclKind::Abstract { name, kind } = decl.kind else {
                continue;
            };
            let key = configured.iter().find(|(it, _)| it.span == name.span);
            let read = key.zip(config).map(|((_, key), (root, file))| {
                let document = Document {
                    root,
                    file,
                    sources,
                };
                let json = document.value(key, decl.span)?;
                Ok(configured_value(json, &document, key, kind, decl.span))
            });
            let value = match read {
                Some(Ok(value)) => Some(value),
                unread => {
                    let given = self.instantiation(sources, name, kind);
                    let lack: Option<Box<Diagnostic>> = unread.and_then(Result::err);
                    fixed
                        .diagnostics
                        .extend(lack.filter(|_| given.is_none()).map(|it| *it));
                    given
                }
            };
            match value {
                Some(Ok(body)) => {
                    let kind = if kind == Kind::Nat { Kind::Int } else { kind };
                    fixed.values.push((
                        index,
                        DeclKind::Synonym {
                            name,
                            quantifier: Quantifier::default(),
                            kind,
                            body,
                        },
                    ));
                }
                Some(Err(error)) => fixed.diagnostics.push(*error),
                None => {}
            }
        }
        fixed
    }

    fn instantiation(
        &self,
        sources: &mut Sources,
        name: Name,
        kind: Kind,
    ) -> Option<Result<TypeExpr, Box<Diagnostic>>> {
        let mut given = self
            .options
            .instantiations
            .iter()
            .filter_map(|it| it.split_once('='));
        let (_, value) = given.rfind(|(it, _)| it.trim() == name.symbol.as_str())?;
        let kind = match kind {
            Kind::Bool => "Bool",
            Kind::Type => "Type",
            Kind::Int | Kind::Nat => "Int",
        };
        let text = format!("type {name} : {kind} = {value}");
        let span = Span::new(sources.add("--instantiate", &*text, false), 0, text.len());
        let options = Options {
            allow_internal: true,
            ..Options::default()
        };
        Some(
            match elaborate_alone(span, sources, &options, self.version) {
                Ok(DeclKind::Synonym { body, .. }) => Ok(body),
                failed => {
                    let message = format!("`--instantiate` cannot make `{name}` be `{value}`");
                    let error = Diagnostic::error(Code::KindMismatch, name.span, message);
                    Err(Box::new(
                        failed
                            .err()
                            .into_iter()
                            .fold(error, |error, cause| error.note(cause.message)),
                    ))
                }
            },
        )
    }
}

/// Warns of each `NAME=VALUE` after a flag whose name is none of those `known`.
pub fn unknown_names<'n>(
    (assignments, flag): (&[String], &str),
    known: impl Iterator<Item = &'n str> + Clone,
    (code, complaint): (Code, &str),
    sources: &mut Sources,
) -> Vec<Diagnostic> {
    let unknown = assignments.iter().filter_map(|text| {
        let name = text.split('=').next()?.trim();
        known.clone().all(|it| it != name).then(|| {
            let span = Span::new(sources.add(flag, text.trim_start(), false), 0, name.len());
            let message = format!("{complaint} `{name}`, so `{flag}` does nothing");
            let mut warning = Diagnostic::warning(code, span, message);
            let nearest = spelling::nearest(name, known.clone());
            warning
                .helps
                .extend(nearest.map(|it| format!("did you mean `{it}`?")));
            warning
        })
    });
    unknown.collect()
}

/// The value stands where the configuration has it. `declared` is the type's declaration.
fn configured_value(
    json: &Value,
    document: &Document<'_>,
    key: &[Symbol],
    kind: Kind,
    declared: Span,
) -> Result<TypeExpr, Box<Diagnostic>> {
    let key = document::dotted(key);
    let span = document.span_of(&key);
    let is_integer = |text: &str| {
        let digits = text
            .strip_prefix('-')
            .filter(|_| kind == Kind::Int)
            .unwrap_or(text);
        digits.len() <= MAX_DIGITS && digits.bytes().all(|it| it.is_ascii_digit())
    };
    let wanted = match (kind, json) {
        (Kind::Bool, Value::Bool(value)) => {
            return Ok(TypeExpr {
                kind: TypeExprKind::Bool(*value),
                span,
            });
        }
        (Kind::Int | Kind::Nat, Value::Number(number)) if is_integer(number.as_str()) => {
            return Ok(TypeExpr {
                kind: TypeExprKind::Int(literal::integer(number.as_str(), 10)),
                span,
            });
        }
        (Kind::Bool, _) => "`true` or `false`",
        (Kind::Int, _) => "an integer",
        (Kind::Nat, _) => "a natural number",
        (Kind::Type, _) => "a type, which JSON cannot give",
    };
    let found = written_form(json);
    let message = format!("`{key}` in the configuration must be {wanted}, but it is `{found}`");
    Err(Diagnostic::error(Code::KindMismatch, span, message)
        .also(declared, "read here")
        .into())
}

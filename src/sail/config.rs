//! The configuration file, and the values that it and `--instantiate` give to abstract types.

mod uses;
mod value;

pub use uses::validate;

use super::elaborate::elaborate_alone;
use super::limits::MAX_DIGITS;
use super::load::unreadable;
use super::{CallError, Options, Version, literal};
use crate::refine::term::{Decl, DeclKind, Kind, Quantifier, TypeExpr, TypeExprKind};
use crate::source::{Code, Diagnostic, Name, Sources, Span, Symbol, overlay::Overlay};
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
    ) -> Result<Option<Value>, CallError> {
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
        let parsed = super::json::parse(&text).map_err(|(at, reason)| {
            let file = sources.add(path.display().to_string(), &*text, false);
            let message = format!("this is not JSON: {reason}");
            diagnostics.push(Diagnostic::error(
                Code::Syntax,
                Span::new(file, at.start, at.end),
                message,
            ));
        });
        Ok(parsed.ok())
    }

    /// `configured` holds the abstract types that have a key in `config`.
    pub fn fix(
        &self,
        sources: &mut Sources,
        decls: &[Decl],
        configured: &[(Name, Vec<Symbol>)],
        config: Option<&Value>,
    ) -> Fixed {
        let mut fixed = Fixed::default();
        for (index, decl) in decls.iter().enumerate() {
            let DeclKind::Abstract { name, kind } = decl.kind else {
                continue;
            };
            let value = match configured.iter().find(|(it, _)| it.span == name.span) {
                Some((_, key)) => {
                    config.and_then(|config| configured_value(config, key, kind, decl.span))
                }
                None => self.instantiation(sources, name, kind),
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

/// `None` if the configuration lacks the key.
fn configured_value(
    config: &Value,
    key: &[Symbol],
    kind: Kind,
    span: Span,
) -> Option<Result<TypeExpr, Box<Diagnostic>>> {
    let json = key
        .iter()
        .try_fold(config, |json, part| json.get(part.as_str()))?;
    let is_integer = |text: &str| {
        let digits = text
            .strip_prefix('-')
            .filter(|_| kind == Kind::Int)
            .unwrap_or(text);
        digits.len() <= MAX_DIGITS && digits.bytes().all(|it| it.is_ascii_digit())
    };
    let wanted = match (kind, json) {
        (Kind::Bool, Value::Bool(value)) => {
            return Some(Ok(TypeExpr {
                kind: TypeExprKind::Bool(*value),
                span,
            }));
        }
        (Kind::Int | Kind::Nat, Value::Number(number)) if is_integer(number.as_str()) => {
            return Some(Ok(TypeExpr {
                kind: TypeExprKind::Int(literal::integer(number.as_str(), 10)),
                span,
            }));
        }
        (Kind::Bool, _) => "`true` or `false`",
        (Kind::Int, _) => "an integer",
        (Kind::Nat, _) => "a natural number",
        (Kind::Type, _) => "a type, which JSON cannot give",
    };
    let key: Vec<&str> = key.iter().map(|part| part.as_str()).collect();
    let found: String = json.to_string().chars().take(60).collect();
    let message = format!(
        "`{}` in the configuration must be {wanted}, but it is `{found}`",
        key.join(".")
    );
    Some(Err(Box::new(Diagnostic::error(
        Code::KindMismatch,
        span,
        message,
    ))))
}

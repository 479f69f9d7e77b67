//! The values of expressions in project files.

use super::parse::{Exp, ExpKind};
use crate::source::{Code, Diagnostic, Span, Symbol};
use rustc_hash::FxHashMap;

/// The most text, in bytes, that one value may hold. Variables can double it at each step.
const MAX_SIZE: usize = 1 << 20;

#[derive(Clone, PartialEq)]
pub enum Value {
    Text(String),
    Bool(bool),
    /// A module without those inside it.
    Only(String),
    /// Never holds a list.
    List(Vec<Value>),
}

pub type Variables = FxHashMap<Symbol, Value>;

impl Value {
    pub fn from_command_line(text: &str) -> Value {
        text.parse()
            .map_or_else(|_| Value::Text(text.into()), Value::Bool)
    }

    pub fn into_items(self) -> Vec<Value> {
        match self {
            Value::List(items) => items,
            single => vec![single],
        }
    }

    fn size(&self) -> usize {
        match self {
            Value::Text(text) | Value::Only(text) => text.len() + 1,
            Value::Bool(_) => 1,
            Value::List(items) => items.iter().map(Value::size).sum(),
        }
    }
}

pub fn refuse<T>(span: Span, message: impl Into<String>) -> Result<T, Box<Diagnostic>> {
    Err(Box::new(Diagnostic::error(Code::BadProject, span, message)))
}

pub fn evaluate(exp: &Exp, variables: &Variables) -> Result<Value, Box<Diagnostic>> {
    let all = |exps: &[Exp]| {
        let (mut values, mut size) = (Vec::new(), 0);
        for part in exps {
            let value = evaluate(part, variables)?;
            size += value.size();
            if size > MAX_SIZE {
                return Err(Box::new(Diagnostic::error(
                    Code::LimitExceeded,
                    exp.span,
                    "this value is larger than 1 MiB",
                )));
            }
            values.push(value);
        }
        Ok(values)
    };
    match &exp.kind {
        ExpKind::Text(text) => Ok(Value::Text(text.clone())),
        ExpKind::Bool(value) => Ok(Value::Bool(*value)),
        ExpKind::Variable(name) => match variables.get(&name.symbol) {
            Some(value) => Ok(value.clone()),
            None => refuse(
                exp.span,
                format!(
                    "`${name}` has no value: declare it with `variable`, or give `--variable {name}=...`"
                ),
            ),
        },
        ExpKind::List(items) => Ok(Value::List(
            all(items)?
                .into_iter()
                .flat_map(Value::into_items)
                .collect(),
        )),
        ExpKind::Call(function, arguments) => {
            match (function.symbol.as_str(), &all(arguments)?[..]) {
                ("only", [Value::Text(module)]) => Ok(Value::Only(module.clone())),
                ("tree", [Value::Text(module)]) => Ok(Value::Text(module.clone())),
                ("error", [Value::Text(message)]) => refuse(exp.span, message.clone()),
                ("only" | "tree" | "error", _) => {
                    refuse(exp.span, format!("`{function}` takes one name or string"))
                }
                _ => refuse(
                    function.span,
                    format!("unknown function `{function}`: there are `only`, `tree` and `error`"),
                ),
            }
        }
        ExpKind::Path(parts) => {
            let texts = all(parts)?
                .into_iter()
                .zip(parts)
                .map(|(value, part)| match value {
                    Value::Text(text) => Ok(text),
                    _ => refuse(part.span, "`/` joins only names and strings"),
                });
            Ok(Value::Text(texts.collect::<Result<Vec<_>, _>>()?.join("/")))
        }
        ExpKind::Compare(is_equality, operands) => match &all(&operands[..])?[..] {
            [a @ Value::Text(_), b @ Value::Text(_)] | [a @ Value::Bool(_), b @ Value::Bool(_)] => {
                Ok(Value::Bool((a == b) == *is_equality))
            }
            _ => refuse(exp.span, "only two names or two booleans can be compared"),
        },
        ExpKind::If(parts) => match evaluate(&parts[0], variables)? {
            Value::Bool(test) => evaluate(&parts[if test { 1 } else { 2 }], variables),
            _ => refuse(
                parts[0].span,
                "the condition of `if` must be `true` or `false`",
            ),
        },
    }
}

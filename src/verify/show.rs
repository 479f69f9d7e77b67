//! Concrete values in Sail's syntax.

use super::execute::Shown;
use super::site::Site;
use super::specification::Specification;
use super::symbolic::{Constant, Id, Rational, TRUE, Terms, Value};
use crate::base::{Con, Shape};
use crate::refine::env::TypeKind;
use crate::refine::ty::Type;
use crate::source::{Diagnostic, Sources, Span};
use num_bigint::BigInt;
use num_traits::Signed;

/// A longer vector is shown as its commonest element and the others.
const MAX_LISTED: usize = 8;
/// How many calls of a stack are shown.
const MAX_CALLS: usize = 24;
/// How many characters of a counterexample stand in a one-line message.
const MAX_SUMMARY: usize = 200;

pub struct Printer<'a, 'e> {
    spec: &'a Specification<'e>,
    terms: &'a Terms,
}

impl<'a, 'e> Printer<'a, 'e> {
    pub fn new(spec: &'a Specification<'e>, terms: &'a Terms) -> Self {
        Self { spec, terms }
    }

    /// `label = value`
    pub fn input(&self, input: &Shown) -> String {
        format!(
            "{} = {}",
            input.label,
            self.value(&input.value, Some(&input.ty))
        )
    }

    /// The type tells a `bit` from a bitvector.
    pub fn value(&self, value: &Value, ty: Option<&Type>) -> String {
        let ty = ty.map(Type::skeleton);
        let arguments = match ty.map(Type::shape) {
            Some(Shape::Con(_, types, _) | Shape::Tuple(types)) => &types[..],
            _ => &[],
        };
        let instance = ty
            .and_then(|it| self.spec.env.definition_of(it))
            .map(|it| it.1)
            .unwrap_or_default();
        match value {
            Value::Absent | Value::Smashed(..) => "undefined".into(),
            Value::Unit => "()".into(),
            Value::Bool(id) | Value::Int(id) | Value::Real(id) | Value::Text(id) => {
                self.constant(*id)
            }
            Value::Bits(bits) => match (
                self.terms.as_size(bits.width),
                self.terms.as_number(bits.term),
            ) {
                (_, Some(bit)) if ty.and_then(Type::con) == Some(Con::Bit) => {
                    if bit.bit(0) { "bitone" } else { "bitzero" }.into()
                }
                (Some(0), _) => "[]".into(),
                (Some(width), Some(value)) => Constant::literal(width, &value),
                _ => "undefined".into(),
            },
            Value::Enum(name, number) => {
                let member = self
                    .terms
                    .as_size(*number)
                    .and_then(|it| self.spec.member(*name, it as usize));
                member.map_or("undefined".into(), |it| it.to_string())
            }
            Value::Tuple(parts) => format!(
                "({})",
                listed(
                    parts
                        .iter()
                        .enumerate()
                        .map(|(at, it)| self.value(it, arguments.get(at)))
                )
            ),
            Value::Struct(name, values) => match self.spec.kind_of(*name) {
                Some(TypeKind::Struct {
                    fields,
                    ranges: None,
                }) => {
                    let fields = fields.iter().zip(values.iter());
                    let fields = fields.map(|((field, ty), value)| {
                        format!("{field} = {}", self.value(value, Some(&instance.ty(ty))))
                    });
                    format!("struct {{ {} }}", listed(fields))
                }
                _ => format!(
                    "Mk_{name}({})",
                    listed(values.iter().map(|it| self.value(it, None)))
                ),
            },
            Value::Vector(elements) => self.vector(
                elements
                    .iter()
                    .map(|it| self.value(it, arguments.first()))
                    .collect(),
            ),
            Value::List(cells) => format!(
                "[|{}|]",
                listed(
                    cells
                        .iter()
                        .filter(|it| it.0 == TRUE)
                        .map(|it| self.value(&it.1, arguments.first()))
                )
            ),
            Value::Union(cases) => listed(cases.iter().filter(|it| it.1 == TRUE).map(
                |(id, _, payload)| {
                    let signature = self.spec.env.signature(*id);
                    let text =
                        self.value(payload, Some(&instance.ty(&signature.scheme.parameters[0])));
                    match payload {
                        Value::Unit | Value::Tuple(_) => format!("{}{text}", signature.name),
                        _ => format!("{}({text})", signature.name),
                    }
                },
            )),
            Value::Reference(targets) => listed(
                targets
                    .iter()
                    .filter(|it| it.1 == TRUE)
                    .map(|it| format!("ref {}", it.0)),
            ),
        }
    }

    fn vector(&self, mut elements: Vec<String>) -> String {
        let mut sorted: Vec<&String> = elements.iter().collect();
        sorted.sort();
        let commonest = sorted.chunk_by(|a, b| a == b).max_by_key(|run| run.len());
        if let Some(run) =
            commonest.filter(|run| elements.len() > MAX_LISTED && 2 * run.len() > elements.len())
        {
            let base = format!("vector_init({}, {})", elements.len(), run[0]);
            let others = elements.iter().enumerate().filter(|it| it.1 != run[0]);
            let others = listed(others.map(|(at, text)| format!("{at} = {text}")));
            return if others.is_empty() {
                base
            } else {
                format!("[{base} with {others}]")
            };
        }
        if !self.spec.is_increasing {
            elements.reverse();
        }
        format!("[{}]", elements.join(", "))
    }

    fn constant(&self, id: Id) -> String {
        match self.terms.as_constant(id).as_deref() {
            Some(Constant::Bool(truth)) => truth.to_string(),
            Some(Constant::Int(value)) => value.to_string(),
            Some(Constant::Real(value)) => real(value),
            Some(Constant::Text(text)) => {
                let escape = |&c: &char| match c {
                    '"' | '\\' => format!("\\{c}"),
                    ' '..='~' => c.to_string(),
                    _ => format!("\\{:03}", c as u32),
                };
                format!("\"{}\"", text.iter().map(escape).collect::<String>())
            }
            _ => "undefined".into(),
        }
    }
}

/// " for" and as many inputs as fit in a message, and the others.
pub fn summarise(inputs: &[String]) -> (String, &[String]) {
    let mut length = 0;
    let fits = |text: &&String| {
        length += text.len() + 2;
        length <= MAX_SUMMARY
    };
    let (brief, rest) = inputs.split_at(inputs.iter().take_while(fits).count());
    let summary = match (brief, rest) {
        ([], _) => String::new(),
        (_, []) => format!(" for {}", brief.join(", ")),
        _ => format!(" for {}, ...", brief.join(", ")),
    };
    (summary, rest)
}

/// `file:line`
pub fn line_of(sources: &Sources, span: Span) -> String {
    format!(
        "{}:{}",
        sources.file(span.file).path,
        sources.position(span).line
    )
}

/// Adds a note with the calls that led to `site`, innermost first, if there are any inside the outermost.
pub fn with_stack(diagnostic: Diagnostic, site: &Site, spec: &Specification<'_>) -> Diagnostic {
    let mut calls: Vec<_> = site.calls().collect();
    let Some((_, outermost)) = calls.pop().filter(|_| !calls.is_empty()) else {
        return diagnostic;
    };
    let runs: Vec<_> = calls.chunk_by(|a, b| a == b).collect();
    let mut lines = vec!["the calls that led here, innermost first:".to_owned()];
    for run in runs.iter().take(MAX_CALLS) {
        // Where endless calls are stopped depends on the machine's stack.
        let times = match run.len() {
            1 => String::new(),
            count @ ..=100 => format!(", {count} times"),
            _ => ", over 100 times".to_owned(),
        };
        lines.push(format!(
            "  `{}`, called at {}{times}",
            run[0].1,
            line_of(spec.sources, run[0].0)
        ));
    }
    let hidden: usize = runs.iter().skip(MAX_CALLS).map(|it| it.len()).sum();
    lines.extend((hidden > 0).then(|| format!("  and {hidden} more")));
    lines.push(format!("  `{outermost}`"));
    diagnostic.note(lines.join("\n"))
}

fn listed(parts: impl Iterator<Item = String>) -> String {
    parts.collect::<Vec<_>>().join(", ")
}

/// In decimals if a few give it exactly, and otherwise as a quotient.
fn real(value: &Rational) -> String {
    let exact = (1..=12).find_map(|places| {
        let scaled = value.abs() * BigInt::from(10).pow(places as u32);
        scaled.is_integer().then(|| (places, scaled.to_integer()))
    });
    let Some((places, digits)) = exact else {
        return format!("{}.0 / {}.0", value.numer(), value.denom());
    };
    let digits = format!("{digits:0>width$}", width = places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    format!(
        "{}{whole}.{fraction}",
        if value.is_negative() { "-" } else { "" }
    )
}

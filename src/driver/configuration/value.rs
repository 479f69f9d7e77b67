//! Whether a JSON value is a value of a Sail type.

use crate::base::{Con, Shape};
use crate::logic::{Int, Op, Term, Var};
use crate::refine::env::{Argument, Search, TypeKind};
use crate::refine::guess::Goals;
use crate::refine::ty::{Ghosts, Substitution, Type};
use crate::refine::{Env, Failure};
use crate::sail::config::written_form;
use crate::sail::report::Notation;
use crate::sail::{MAX_DIGITS, literal};
use crate::solve::{Naming, Prover, Purpose, Site, Verdict};
use crate::source::{Span, Symbol};
use serde_json::Value;

pub struct ValueFault {
    /// Such as `memory.regions[2].size`.
    pub path: String,
    /// Completes "`path` ...".
    pub complaint: String,
}

type Read = Result<(), ValueFault>;

pub struct Reader<'a, 's> {
    env: &'a Env<'a>,
    prover: &'a mut Prover<'s>,
    notation: &'a Notation<'a>,
    /// The values of abstract types.
    values: &'a Substitution,
    /// The existential variables in scope, and what the JSON has made them.
    binders: Vec<(Var, Option<Term>)>,
    span: Span,
    /// The first thing that Sail would take, but that is unlikely to be meant.
    pub doubt: Option<ValueFault>,
}

struct Names<'a>(&'a Notation<'a>);

impl Naming for Names<'_> {
    fn name(&self, var: Var) -> String {
        self.0.var(var)
    }
}

impl<'a, 's> Reader<'a, 's> {
    pub fn new(
        env: &'a Env<'a>,
        prover: &'a mut Prover<'s>,
        notation: &'a Notation<'a>,
        values: &'a Substitution,
        span: Span,
    ) -> Self {
        Self {
            env,
            prover,
            notation,
            values,
            binders: Vec::new(),
            span,
            doubt: None,
        }
    }

    fn ask<T>(&mut self, question: impl FnOnce(&mut Prover<'s>, Site<'_>) -> T) -> T {
        let site = Site {
            span: self.span,
            purpose: Purpose::Refinement,
            definition: Symbol::new("config"),
            naming: &Names(self.notation),
        };
        question(self.prover, site)
    }

    /// A part of `ty` that JSON has no way to write, or whose size no file could know.
    pub fn unwritable_part(&mut self, ty: &Type) -> Result<Option<Type>, Failure> {
        let (env, mut bound) = (self.env, Vec::new());
        env.find_part(ty, self.span, |part| match part.shape() {
            Shape::Exists(ghosts, _) => {
                bound.extend(ghosts.vars.iter().copied());
                Search::Enter
            }
            Shape::Tuple(_) if env.dialect.modern => Search::Enter,
            Shape::Con(Con::Real | Con::Register, ..) | Shape::Tuple(_) | Shape::Var(..) => {
                Search::Found
            }
            Shape::Con(Con::Named(_) | Con::Bool, ..) => Search::Enter,
            Shape::Con(_, _, index) => {
                let mut is_local =
                    |var: Var| var.index() >= env.ghosts.len() && !bound.contains(&var);
                let size = index.first().filter(|term| term.any_var(&mut is_local));
                if size
                    .is_some_and(|it| self.ask(|prover, site| prover.value_of(it, site)).is_none())
                {
                    Search::Found
                } else {
                    Search::Enter
                }
            }
            _ => Search::Skip,
        })
    }

    fn resolved(&self, term: &Term) -> Term {
        let solved = |var| self.binders.iter().rfind(|(it, _)| *it == var)?.1.clone();
        self.values.term(&term.substitute(&solved))
    }

    fn holds(&mut self, goal: &Term) -> bool {
        let goal = self.resolved(goal);
        self.ask(|prover, site| prover.prove(&goal, site)) == Verdict::Proved
    }

    /// Whether the constraint holds for some values of those binders from `first` on that the
    /// JSON has not fixed, as an empty list does not.
    fn is_met(&mut self, ghosts: &Ghosts, first: usize) -> bool {
        let open = self.binders[first..].iter().filter(|it| it.1.is_none());
        let mut goals = Goals {
            vars: open.map(|it| it.0).collect(),
            ..Goals::default()
        };
        let goal = self.resolved(&ghosts.constraint);
        goals.follow_equations(&goal);
        let cases = goals
            .completions(&goal)
            .into_iter()
            .map(|it| it.term(&goal));
        self.holds(&Term::new(Op::Or, cases))
    }

    /// Whether `index` is `actual`, or is a variable that can be made so.
    fn agrees(&mut self, index: &Term, actual: Term) -> bool {
        match self
            .binders
            .iter_mut()
            .rfind(|(var, _)| Term::Var(*var) == *index)
        {
            Some((_, value @ None)) => {
                *value = Some(actual);
                true
            }
            _ => self.holds(&index.equals(&actual)),
        }
    }

    pub fn read(&mut self, json: &Value, ty: &Type, path: &str) -> Read {
        let must_be = |wanted: &str| must_be(wanted, json, path);
        let require = |holds: bool, wanted: &str| if holds { Ok(()) } else { Err(must_be(wanted)) };
        let (notation, values) = (self.notation, self.values);
        let outside = || {
            must_be(&format!(
                "a value of type {}",
                notation.quoted(&values.ty(ty))
            ))
        };
        let (con, arguments, index) = match ty.shape() {
            Shape::Exists(ghosts, body) => {
                let depth = self.binders.len();
                self.binders
                    .extend(ghosts.vars.iter().map(|var| (*var, None)));
                self.read(json, body, path)?;
                let holds = self.is_met(ghosts, depth);
                self.binders.truncate(depth);
                return holds.then_some(()).ok_or_else(outside);
            }
            Shape::Tuple(parts) => {
                let items = json.as_array().filter(|items| items.len() == parts.len());
                let items =
                    items.ok_or_else(|| must_be(&format!("an array of {} values", parts.len())))?;
                return self.read_items(items.iter().zip(parts), path);
            }
            Shape::Con(con, arguments, index) => (*con, arguments, index.first()),
            _ => return Err(outside()),
        };
        match (con, index) {
            (Con::Unit, _) => require(json.is_null(), "`null`"),
            (Con::String, _) => require(json.is_string(), "a string"),
            (Con::Bit, _) => require(json.is_boolean(), "`true` or `false`"),
            (Con::Bool, Some(index)) => {
                let truth = json.as_bool().ok_or_else(|| must_be("`true` or `false`"))?;
                self.agrees(index, Term::Bool(truth))
                    .then_some(())
                    .ok_or_else(outside)
            }
            (Con::Int, Some(index)) => {
                let number = integer(json).ok_or_else(|| must_be("an integer"))?;
                self.agrees(index, Term::Int(number))
                    .then_some(())
                    .ok_or_else(outside)
            }
            (Con::Bits, Some(index)) => {
                let width = self.width_of(json, path)?;
                self.require_length(index, width, "bits", path)
            }
            (Con::Vector | Con::List, _) => {
                let items = json.as_array().ok_or_else(|| must_be("an array"))?;
                if let Some(index) = index {
                    self.require_length(index, Term::int(items.len() as i64), "elements", path)?;
                }
                self.read_items(items.iter().zip(arguments.iter().cycle()), path)
            }
            _ => self.read_named(json, ty, path),
        }
    }

    fn read_items<'j>(
        &mut self,
        items: impl Iterator<Item = (&'j Value, &'j Type)>,
        path: &str,
    ) -> Read {
        (items.enumerate())
            .try_for_each(|(at, (item, ty))| self.read(item, ty, &format!("{path}[{at}]")))
    }

    fn require_length(&mut self, index: &Term, actual: Term, unit: &str, path: &str) -> Read {
        if self.agrees(index, actual.clone()) {
            return Ok(());
        }
        let [wanted, actual] = [index, &actual].map(|it| self.notation.term(&self.resolved(it)));
        Err(fault(
            path,
            format!("must have {wanted} {unit}, but it has {actual}"),
        ))
    }

    /// A bitvector is an array of booleans, or `{"len": 8, "value": "0xFF"}`.
    fn width_of(&mut self, json: &Value, path: &str) -> Result<Term, ValueFault> {
        match json {
            Value::Bool(_) if self.env.dialect.modern => return Ok(Term::int(1)),
            Value::Array(bits) => {
                let bit = Type::atom(Con::Bit);
                self.read_items(bits.iter().zip(std::iter::repeat(&bit)), path)?;
                return Ok(Term::int(bits.len() as i64));
            }
            _ => {}
        }
        let (Some(length), Some(digits)) = (json.get("len"), json.get("value")) else {
            return Err(must_be(
                r#"a bitvector, such as `{"len": 8, "value": "0xFF"}`"#,
                json,
                path,
            ));
        };
        if !digits.as_str().is_some_and(is_bit_string) {
            return Err(must_be(
                "a string of binary, decimal or hexadecimal digits",
                digits,
                &format!("{path}.value"),
            ));
        }
        let width = match length {
            Value::String(name) => match self
                .env
                .types
                .get(&Symbol::new(name))
                .map(|it| &it.item.kind)
            {
                Some(TypeKind::Abstract(var)) => Some(Term::Var(*var)),
                Some(TypeKind::Synonym(Argument::Term(term))) => Some(term.clone()),
                _ => None,
            },
            _ => integer(length)
                .filter(|it| !it.is_negative())
                .map(Term::Int),
        };
        let needed = digits.as_str().map_or(0, significant_bits);
        if let Some(Term::Int(width)) = width.as_ref().map(|it| self.resolved(it))
            && Int::from(needed as i64) > width
        {
            let complaint =
                format!("needs {needed} bits, so it is too wide for its `len` of {width}");
            self.doubt
                .get_or_insert(fault(&format!("{path}.value"), complaint));
        }
        (width.filter(|width| width.sort() == crate::logic::Sort::Int)).ok_or_else(|| {
            must_be(
                "a width, or the name of one",
                length,
                &format!("{path}.len"),
            )
        })
    }

    fn read_named(&mut self, json: &Value, ty: &Type, path: &str) -> Read {
        let members = self.env.members(ty);
        let shown = self.notation.quoted(ty);
        match self.env.definition_of(ty).map(|(it, _)| &it.kind) {
            Some(TypeKind::Enum(names)) => {
                let mut names = names.iter().map(|(name, _)| *name);
                let wanted = format!("one of {}", choices(names.clone()));
                let is_member = names.any(|name| json.as_str() == Some(name.as_str()));
                is_member
                    .then_some(())
                    .ok_or_else(|| must_be(&wanted, json, path))
            }
            Some(TypeKind::Union(_)) => {
                let only = json.as_object().filter(|it| it.len() == 1);
                let case = members
                    .iter()
                    .find_map(|(name, ty)| Some((name, ty, only?.get(name.as_str())?)));
                let Some((name, ty, payload)) = case else {
                    let names = choices(members.iter().map(|(name, _)| *name));
                    return Err(must_be(
                        &format!("an object whose only key is one of {names}"),
                        json,
                        path,
                    ));
                };
                self.read(payload, ty, &format!("{path}.{name}"))
            }
            Some(TypeKind::Struct {
                ranges: Some(_), ..
            }) if json.get("bits").is_none() && self.env.dialect.modern => members
                .iter()
                .try_for_each(|(_, bits)| self.read(json, bits, path)),
            _ if !json.is_object() => Err(must_be(
                &format!("an object with the fields of {shown}"),
                json,
                path,
            )),
            _ => members
                .iter()
                .try_for_each(|(name, ty)| match json.get(name.as_str()) {
                    Some(field) => self.read(field, ty, &format!("{path}.{name}")),
                    None => Err(fault(path, format!("lacks the field `{name}` of {shown}"))),
                }),
        }
    }
}

fn fault(path: &str, complaint: String) -> ValueFault {
    ValueFault {
        path: path.to_owned(),
        complaint,
    }
}

fn must_be(wanted: &str, json: &Value, path: &str) -> ValueFault {
    fault(
        path,
        format!("must be {wanted}, but it is `{}`", written_form(json)),
    )
}

fn choices(mut names: impl Iterator<Item = Symbol>) -> String {
    const SHOWN: usize = 8;
    let mut shown: Vec<_> = names
        .by_ref()
        .take(SHOWN)
        .map(|name| format!("`\"{name}\"`"))
        .collect();
    shown.extend(names.next().map(|_| "...".to_owned()));
    shown.join(", ")
}

/// A string may hold the integer, since many JSON tools round large numbers.
fn integer(json: &Value) -> Option<Int> {
    let text = match json {
        Value::Number(number) => number.as_str(),
        other => other.as_str()?,
    };
    let digits = text.strip_prefix('-').unwrap_or(text);
    let is_decimal =
        (1..=MAX_DIGITS).contains(&digits.len()) && digits.bytes().all(|it| it.is_ascii_digit());
    is_decimal.then(|| literal::integer(text, 10))
}

fn digits_and_radix(text: &str) -> (&str, u32) {
    match text.split_at_checked(2) {
        Some(("0x", digits)) => (digits, 16),
        Some(("0b", digits)) => (digits, 2),
        _ => (text, 10),
    }
}

fn is_bit_string(text: &str) -> bool {
    let (digits, radix) = digits_and_radix(text);
    !digits.is_empty() && digits.chars().all(|it| it == '_' || it.is_digit(radix))
}

/// The width of a bit string without its leading zeros, or of as many digits as a number may have.
fn significant_bits(text: &str) -> u64 {
    let (digits, radix) = digits_and_radix(text);
    let digits = digits.trim_start_matches(['0', '_']);
    literal::integer(&digits[..digits.len().min(MAX_DIGITS)], radix).bits()
}

//! Naming a mapping, function, constructor or field in scope that gives the type that was wanted.
//!
//! Types are compared by shape and by constant widths, with no solver. What the same file
//! uses comes first, since that is likely to be the model's idiom.

use super::Renderer;
use super::advice::{Surroundings, infix};
use crate::base::{Con, Shape};
use crate::logic::Term;
use crate::refine::env::{FunctionId, Overloaded, Role, Scheme, Signature, TypeKind};
use crate::refine::term::{ExprKind, PatternKind};
use crate::refine::ty::Type;
use crate::source::{Name, Span, Symbol, spelling};
use indexmap::IndexSet;
use std::cmp::Reverse;

/// How many conversions one help names, and of how many the uses are counted.
const MOST_NAMED: usize = 3;
const MOST_RANKED: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Exact,
    /// For some values of the variables in the two types.
    Possible,
}

/// Whether a value of the one type could serve where the other is wanted.
fn fit(found: &Type, wanted: &Type, is_open: &impl Fn(&Term) -> bool) -> Option<Fit> {
    if found == wanted {
        return Some(Fit::Exact);
    }
    let all = |found: &[Type], wanted: &[Type]| {
        let mut pairs = found.iter().zip(wanted);
        found.len() == wanted.len() && pairs.all(|it| fit(it.0, it.1, is_open).is_some())
    };
    let may_fit = match (found.skeleton().shape(), wanted.skeleton().shape()) {
        (Shape::Var(..), _) | (_, Shape::Var(..)) => true,
        (Shape::Tuple(found), Shape::Tuple(wanted)) => all(found, wanted),
        (Shape::Con(Con::Bool, ..), Shape::Con(Con::Bool, ..)) => return Some(Fit::Exact),
        (Shape::Con(Con::String, ..), Shape::Con(Con::String, ..)) => return Some(Fit::Exact),
        (Shape::Con(Con::Int, ..), Shape::Con(Con::Int, ..)) => {
            match (found.value(), wanted.shape()) {
                (Some(value @ Term::Int(_)), Shape::Exists(ghosts, _)) => {
                    let value_for = |var| (ghosts.vars[..] == [var]).then(|| value.clone());
                    ghosts.constraint.substitute(&value_for) != Term::FALSE
                }
                _ => true,
            }
        }
        (Shape::Con(con, parts, index), Shape::Con(other, other_parts, other_index)) => {
            let mut sizes = index.iter().zip(other_index);
            con == other
                && all(parts, other_parts)
                && sizes.all(|(a, b)| a == b || is_open(a) || is_open(b))
        }
        _ => false,
    };
    may_fit.then_some(Fit::Possible)
}

/// The words that a name may have for a built-in type.
fn words_for(ty: &Type) -> &'static [&'static str] {
    match ty.con() {
        Some(Con::Bits | Con::Bit) => &["bit", "bits", "bv"],
        Some(Con::Bool) => &["bool"],
        Some(Con::Int) => &["int", "nat"],
        Some(Con::String) => &["str", "string"],
        _ => &[],
    }
}

/// Many functions go from one built-in type to another, and only a name such as `bool_to_bit` or
/// `to_str` says that one of them keeps the meaning.
fn is_named_as_conversion(name: Symbol, from: &Type, to: &Type) -> bool {
    let name = name.as_str().to_ascii_lowercase();
    let is_known = |word: &&str| {
        matches!(*word, "to" | "of")
            || words_for(from).contains(word)
            || words_for(to).contains(word)
    };
    let words: Vec<&str> = name.split('_').collect();
    match words[..] {
        ["to", target, ..] => words_for(to).contains(&target),
        _ => words.iter().all(is_known) && words.iter().any(|it| words_for(to).contains(it)),
    }
}

/// Whether `name` has a word for either type, as `mode_bits` and `num_of_mode` do.
fn mentions_types(name: Symbol, types: [&Type; 2]) -> bool {
    let name = name.as_str().to_ascii_lowercase();
    types.iter().any(|ty| match ty.name() {
        Some(own) => name.contains(&own.as_str().to_ascii_lowercase()),
        None => name.split('_').any(|it| words_for(ty).contains(&it)),
    })
}

fn alternatives(mut texts: impl Iterator<Item = String>) -> Option<String> {
    let (first, rest) = (texts.next()?, texts.take(MOST_NAMED - 1));
    Some(rest.fold(format!("`{first}`"), |all, it| format!("{all} or `{it}`")))
}

impl Renderer<'_> {
    fn fit(&self, found: &Type, wanted: &Type) -> Option<Fit> {
        fit(found, wanted, &|size| {
            size.any_var(&mut |it| !self.env.fixed.contains_key(&it))
        })
    }

    fn in_scope(&self) -> impl Iterator<Item = (FunctionId, &Signature<'_>)> {
        let (env, view) = (self.env, self.report.view);
        let is_seen = move |id: &FunctionId| {
            let entry = env.function_entry(*id);
            entry.clock < view.clock && env.can_see(entry.access, view)
        };
        env.function_ids()
            .filter(is_seen)
            .map(|id| (id, env.signature(id)))
    }

    /// The types of what a call of `name` may mean here.
    pub(super) fn meanings_of(&self, name: &str) -> impl Iterator<Item = &Scheme> + use<'_> {
        let name = Name {
            symbol: Symbol::new(name),
            span: self.env.ghosts[0].span,
        };
        let candidates = self.env.candidates(name, self.report.view);
        (candidates.into_iter().flatten()).map(|id| &self.env.signature(id).scheme)
    }

    /// How often the file of `span` applies `name`.
    pub(super) fn uses_near(&self, name: &str, span: Span) -> usize {
        let text = &self.sources.file(span.file).text;
        let is_call = |&(at, _): &(usize, &str)| {
            text[at + name.len()..].starts_with('(')
                && !text[..at].ends_with("function ")
                && !text[..at].ends_with(|it: char| it.is_alphanumeric() || it == '_')
        };
        text.match_indices(name).filter(is_call).count()
    }

    /// The name that the file of `span` uses most for a function, which may be an overload's, and how often.
    fn usual_name(&self, id: FunctionId, span: Span) -> (usize, &'static str) {
        let own = self.env.signature(id).name.symbol.as_str();
        let overloads = (self.env.overloads.iter())
            .filter(|it| it.1.iter().any(|it| it.0 == Overloaded::Function(id)))
            .map(|it| it.0.as_str())
            .filter(|it| it.starts_with(char::is_alphabetic));
        let counted = overloads.map(|it| (self.uses_near(it, span), it));
        let own = (self.uses_near(own, span), own);
        counted.filter(|it| it.0 > own.0).max().unwrap_or(own)
    }

    /// The names of those that fit, best first, but for the definition that `span` is in.
    fn ranked(&self, mut fitting: Vec<(Fit, FunctionId)>, span: Span) -> Vec<Symbol> {
        let own = self.body_at(span).map(|it| it.name);
        fitting.retain(|it| Some(self.env.signature(it.1).name.symbol) != own);
        fitting.sort_unstable();
        let rank = |&(fit, id): &(Fit, FunctionId)| {
            let (uses, name) = self.usual_name(id, span);
            let is_mapping = matches!(self.env.signature(id).role, Role::Mapping { .. });
            ((uses == 0, fit, is_mapping, Reverse(uses), id), name)
        };
        let mut ranks: Vec<_> = fitting.iter().take(MOST_RANKED).map(rank).collect();
        ranks.sort_unstable();
        let names: IndexSet<Symbol> = ranks.into_iter().map(|it| Symbol::new(it.1)).collect();
        names.into_iter().collect()
    }

    /// The mappings between `inner` and `outer`, or else any bitvector.
    fn mappings(&self, inner: &Type, outer: Option<&Type>, span: Span) -> Vec<Symbol> {
        let fit_of = |from: &Type, to: &Type| match outer {
            Some(outer) => Some(self.fit(inner, from)?.max(self.fit(to, outer)?)),
            None => self
                .fit(inner, from)
                .filter(|_| to.con() == Some(Con::Bits)),
        };
        let mappings = self
            .in_scope()
            .filter(|it| matches!(it.1.role, Role::Mapping { .. }));
        let fitting = mappings.filter_map(|(id, it)| {
            let (left, right) = (&it.scheme.parameters[0], &it.scheme.result);
            Some((fit_of(left, right).or(fit_of(right, left))?, id))
        });
        self.ranked(fitting.collect(), span)
    }

    /// A part of a pattern that lacks a mapping, or has the wrong one. `expected` is `None` for a part
    /// of a concatenation.
    pub(super) fn on_mapping(
        &self,
        place: &Surroundings<'_>,
        found: &Type,
        expected: Option<&Type>,
    ) -> Option<String> {
        let [own, outer @ ..] = &place.patterns[..] else {
            return None;
        };
        // Between two integers, what is missing is a proof.
        if found.con() == Some(Con::Int) && expected.and_then(Type::con) == Some(Con::Int) {
            return None;
        }
        // The side of a mapping that is not `ty`.
        let other_side = |name: &Name, ty: &Type| {
            let signature = self.env.signature(*self.env.functions.get(&name.symbol)?);
            let (left, right) = (&signature.scheme.parameters[0], &signature.scheme.result);
            matches!(signature.role, Role::Mapping { .. }).then_some(if left == ty {
                right
            } else {
                left
            })
        };
        let (replaced, inner, expected, text) = match (&own.kind, outer.first().map(|it| &it.kind))
        {
            _ if own.span != place.span => return None,
            (PatternKind::Apply(name, part), _) => {
                (Some(name), other_side(name, found)?, expected, part.span)
            }
            (PatternKind::Name(_), Some(PatternKind::Apply(name, _))) => (
                Some(name),
                found,
                Some(other_side(name, expected?)?),
                own.span,
            ),
            (PatternKind::Name(name), _) if !self.env.values.contains_key(name) => {
                (None, found, expected, own.span)
            }
            _ => return None,
        };
        let mut names = self.mappings(inner, expected, place.span);
        if let Some(replaced) = replaced.map(|it| it.symbol) {
            names.retain(|it| *it != replaced);
            let is_far = |it: &Symbol| spelling::distance(it.as_str(), replaced.as_str()) > 2;
            names.sort_by_key(is_far);
        }
        let calls = alternatives(
            names
                .iter()
                .map(|it| format!("{it}({})", self.source(text))),
        )?;
        let outer = expected.map_or("bits".into(), |it| format!("`{}`", self.notation.plain(it)));
        Some(format!(
            "to map `{}` to {outer}, write {calls}",
            self.notation.plain(inner)
        ))
    }

    /// The argument of a call, where the call itself does not fit and that would.
    pub(super) fn on_needless_call(
        &self,
        place: &Surroundings<'_>,
        found: &Type,
        expected: &Type,
    ) -> Option<String> {
        let ExprKind::Call(name, arguments) = &place.expr()?.kind else {
            return None;
        };
        let is_needless = |scheme: &Scheme| {
            let [parameter] = &scheme.parameters[..] else {
                return false;
            };
            let parameter = match (found.shape(), scheme.result.con() == found.con()) {
                (_, false) => return false,
                (Shape::Con(Con::Named(_), types, index), _) => {
                    scheme.generics.instantiation(types, index).ty(parameter)
                }
                _ => parameter.clone(),
            };
            parameter.con() != Some(Con::Unit) && parameter == *expected
        };
        let [argument] = &arguments[..] else {
            return None;
        };
        let is_operand = place.parent().and_then(infix).is_some();
        (!is_operand
            && found.clashes_with(expected)
            && self.meanings_of(name.symbol.as_str()).any(is_needless))
        .then(|| {
            format!(
                "`{}` has that type as it is, without `{name}`",
                self.source(argument.span)
            )
        })
    }

    /// An expression whose type has the wrong shape. Beside an operator, the left operand may be at fault.
    pub(super) fn on_conversion(
        &self,
        place: &Surroundings<'_>,
        found: &Type,
        expected: &Type,
    ) -> Option<String> {
        let expr = place.expr()?;
        let of_left = || match infix(place.parent()?)? {
            ("==" | "!=", _, [left, right]) if right.span == expr.span => {
                self.conversion(left.span, expected, found)
            }
            _ => None,
        };
        let is_literal = matches!(expr.kind, ExprKind::Literal(_));
        let is_plain = found.name().or(expected.name()).is_none();
        if is_literal && is_plain
            || [found, expected]
                .iter()
                .any(|it| it.con() == Some(Con::Unit))
        {
            return None;
        }
        let of_bit = || {
            let is_truth = (found.con(), expected.con()) == (Some(Con::Bool), Some(Con::Bits));
            let help = self.conversion(expr.span, found, &Type::indexed(Con::Bits, Term::int(1)));
            Some(help.filter(|_| is_truth)? + ", and extend that")
        };
        self.conversion(expr.span, found, expected)
            .or_else(of_left)
            .or_else(of_bit)
    }

    fn conversion(&self, span: Span, found: &Type, expected: &Type) -> Option<String> {
        let fitting = self.in_scope().filter_map(|(id, it)| {
            let [left] = &it.scheme.parameters[it.scheme.implicits..] else {
                return None;
            };
            let (name, right) = (it.name.symbol, &it.scheme.result);
            let converts = |from: &Type, to: &Type| {
                let fit = self.fit(found, from)?.max(self.fit(to, expected)?);
                let is_likely = match it.role {
                    Role::Constructor { .. } | Role::MakeBitfield(_) => true,
                    Role::Function | Role::Mapping { .. } if from.con().and(to.con()).is_some() => {
                        if from.name().or(to.name()).is_some() {
                            it.role != Role::Function
                                || mentions_types(name, [from, to])
                                || self.usual_name(id, span).0 > 0
                        } else {
                            is_named_as_conversion(name, from, to)
                        }
                    }
                    _ => false,
                };
                is_likely.then_some((fit, id))
            };
            let is_mapping = matches!(it.role, Role::Mapping { .. });
            converts(left, right).or_else(|| converts(right, left).filter(|_| is_mapping))
        });
        let text = self.source(span);
        let is_struct = self.env.fields(found).is_some();
        let fields = self.env.members(found).into_iter();
        let fields = fields.filter(|it| is_struct && self.fit(&it.1, expected) == Some(Fit::Exact));
        let calls = self.ranked(fitting.collect(), span).into_iter();
        let ways = (fields.map(|it| format!("{text}.{}", it.0)))
            .chain(calls.map(|it| format!("{it}({text})")));
        Some(format!("write {}", alternatives(ways)?))
    }

    /// What the values of an enum or a union look like.
    pub(super) fn on_constructors(&self, expected: &Type) -> Option<String> {
        const SHOWN: usize = 6;
        let (noun, names): (_, Vec<Symbol>) = match &self.env.definition_of(expected)?.0.kind {
            TypeKind::Enum(members) => ("members", members.iter().map(|it| it.0).collect()),
            TypeKind::Union(cases) => (
                "constructors",
                cases
                    .iter()
                    .map(|it| self.env.signature(*it).name.symbol)
                    .collect(),
            ),
            _ => return None,
        };
        if let ("constructors", [only]) = (noun, &names[..]) {
            return Some(format!("such a value is made by `{only}(...)`"));
        }
        let mut shown: Vec<String> = names
            .iter()
            .take(SHOWN)
            .map(|it| format!("`{it}`"))
            .collect();
        shown.extend((names.len() > SHOWN).then(|| "...".to_owned()));
        Some(format!(
            "the {noun} of `{}` are {}",
            expected.name()?,
            shown.join(", ")
        ))
    }
}

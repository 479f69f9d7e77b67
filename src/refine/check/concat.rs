//! Concatenation patterns, where the widths of the parts must add up to that of the whole.

use super::Inference;
use super::pattern::Binding;
use crate::base::Con;
use crate::logic::{Int, Op, Term};
use crate::refine::env::Role;
use crate::refine::failure::{Checked, Failure, Phrase, Problem, failure, phrase};
use crate::refine::known;
use crate::refine::term::{Expr, ExprKind, Literal, Pattern, PatternKind};
use crate::refine::ty::{Type, slice_width};
use crate::refine::typed::{self, Level};
use crate::solve::Purpose;
use crate::source::{Name, Span};

impl Inference<'_, '_> {
    /// The length of a concatenation is the sum of the lengths of its parts.
    pub(super) fn concatenation(&mut self, parts: &[(Span, Type)]) -> Checked<Type> {
        let element = parts.first().and_then(|(_, ty)| ty.element_of(Con::Vector));
        let mut total = Term::int(0);
        for (span, ty) in parts {
            total = Term::binary(Op::Add, &total, &self.part_length(ty, element, *span)?);
        }
        Ok(of_length(total, element))
    }

    /// If `expr` is a concatenation of the wrong width, says how wide each part is.
    pub(super) fn with_part_widths(&mut self, mut failure: Failure, expr: &Expr) -> Failure {
        let is_width = matches!(&failure.problem, Problem::Mismatch { unproved: Some(why), .. } if why.purpose == Purpose::Width);
        if !is_width || failure.span != expr.span || appended(expr).is_none() {
            return failure;
        }
        let mut pending = vec![expr];
        while let Some(part) = pending.pop() {
            if let Some([left, right]) = appended(part) {
                pending.extend([right, left]);
            } else if let Ok(Some(width)) = self
                .attempt(|this| this.synth_packed(part))
                .as_ref()
                .map(|it| it.ty.length())
            {
                failure = failure.also(part.span, phrase!("width {}", width));
            }
        }
        failure
    }

    pub(super) fn part_length(
        &mut self,
        part: &Type,
        element: Option<&Type>,
        span: Span,
    ) -> Checked<Term> {
        let length = match (element, part.element_of(Con::Vector)) {
            (Some(wanted), Some(found)) => self
                .reasoner
                .same_type(found, wanted, span)
                .map(|()| part.length())?,
            (Some(_), None) => None,
            (None, _) => part.index_of(Con::Bits),
        };
        length.cloned().ok_or_else(|| {
            let (found, of_bits) = (part.clone(), element.is_none());
            let failure = Failure::new(span, Problem::BadPart { found, of_bits });
            match part.value().and_then(Term::as_int) {
                Some(_) => failure.help(phrase!("a bitvector literal starts with `0b` or `0x`")),
                None => failure,
            }
        })
    }

    pub(super) fn bind_concatenation(
        &mut self,
        parts: &[Pattern],
        ty: &Type,
        span: Span,
        binding: &mut Binding<'_>,
    ) -> Checked<typed::PatternKind> {
        let whole = ty.length().ok_or_else(|| {
            failure!(
                BadPattern,
                span,
                "this pattern matches a bitvector, but the value has type `{}`",
                ty
            )
        })?;
        let element = ty.element_of(Con::Vector);
        let mut widths: Vec<Option<Int>> = Vec::with_capacity(parts.len());
        for part in parts {
            widths.push(self.part_width(part, element, binding)?);
        }
        let known = widths
            .iter()
            .flatten()
            .fold(Int::ZERO, |sum, width| &sum + width);
        let unknown: Vec<usize> = (0..parts.len())
            .filter(|&at| widths[at].is_none())
            .collect();
        let with_widths = |failure: Failure| {
            let known_parts = parts
                .iter()
                .zip(&widths)
                .filter_map(|(part, width)| Some((part.span, Term::Int(width.clone()?))));
            known_parts.fold(failure, |failure, (span, width)| {
                failure.also(span, phrase!("width {}", width))
            })
        };
        match unknown[..] {
            [] if binding.is_survey
                || self.reasoner.holds(
                    &whole.equals(&Term::Int(known.clone())),
                    Purpose::Width,
                    span,
                ) => {}
            [] => {
                return Err(with_widths(failure!(
                    WidthMismatch,
                    span,
                    "this concatenation has width {}, but the value has width {}",
                    Term::Int(known),
                    whole
                )));
            }
            [only] => match self
                .reasoner
                .constant(whole, span)
                .map(|total| &total - &known)
            {
                Some(rest) if !rest.is_negative() => widths[only] = Some(rest),
                _ if binding.is_survey => {}
                Some(_) => {
                    let known = Term::Int(known);
                    return Err(with_widths(failure!(
                        WidthMismatch,
                        span,
                        "the known parts of this concatenation have width {}, but the value has only {}",
                        known,
                        whole
                    )));
                }
                None => {
                    return Err(unclear(
                        &parts[only],
                        phrase!("the value's width, `{}`, is not a constant", whole),
                    ));
                }
            },
            _ if binding.is_survey => {}
            [first, second, ..] => {
                let reason = phrase!("only one part may be left to take the remaining bits");
                return Err(unclear(&parts[second], reason).also(
                    parts[first].span,
                    phrase!("this part has no known width either"),
                ));
            }
        }
        let mut bound = Vec::with_capacity(parts.len());
        for (part, width) in parts.iter().zip(widths) {
            let Some(width) = width else { continue };
            let ty = of_length(Term::Int(width.clone()), element);
            let width = self.tree.literal(Literal::Int(width), part.span);
            match self.bind(part, &ty, binding) {
                Ok((_, part)) => bound.push((part, width)),
                Err(failure) if !binding.is_survey => return Err(failure),
                Err(_) => {}
            }
        }
        Ok(typed::PatternKind::Concat(bound))
    }

    /// The constant width that a part shows on its own, if it does.
    fn part_width(
        &mut self,
        part: &Pattern,
        element: Option<&Type>,
        binding: &Binding<'_>,
    ) -> Checked<Option<Int>> {
        let measured = self.own_type(part, element, binding).and_then(|ty| {
            let Some(ty) = ty else { return Ok(None) };
            let length = self.part_length(&ty, element, part.span)?;
            match self.reasoner.constant(&length, part.span) {
                Some(width) if !width.is_negative() => Ok(Some(width)),
                _ => Err(failure!(
                    BadPattern,
                    part.span,
                    "the width of a part must be a constant from 0 up, but this one's is `{}`",
                    length
                )),
            }
        });
        if binding.is_survey {
            measured.or(Ok(None))
        } else {
            measured
        }
    }

    /// The type that a pattern has without being told.
    fn own_type(
        &mut self,
        pattern: &Pattern,
        element: Option<&Type>,
        binding: &Binding<'_>,
    ) -> Checked<Option<Type>> {
        let span = pattern.span;
        Ok(match &pattern.kind {
            PatternKind::Literal(literal) => Some(self.env.literal_type(literal)),
            PatternKind::Ascribe(_, written) => Some(self.resolver().resolve_type(written)?),
            PatternKind::As(inner, _) | PatternKind::BindTypes(inner, _) => {
                self.own_type(inner, element, binding)?
            }
            PatternKind::Name(symbol) => self
                .member(Name {
                    symbol: *symbol,
                    span,
                })?
                .map(|(enumeration, _)| Type::atom(Con::Named(enumeration)))
                .or_else(|| {
                    binding
                        .other_side
                        .iter()
                        .find(|(name, _)| name.symbol == *symbol)
                        .map(|(_, ty)| ty.clone())
                }),
            PatternKind::Vector(parts) => Some(of_length(Term::int(parts.len() as i64), element)),
            PatternKind::Slice(_, ends) => Some(self.slice_piece(ends, span)?.2),
            PatternKind::Concat(parts) => {
                let mut total = Some(Int::ZERO);
                for part in parts {
                    total = total
                        .zip(self.part_width(part, element, binding)?)
                        .map(|(sum, width)| &sum + &width);
                }
                total.map(|total| of_length(Term::Int(total), element))
            }
            PatternKind::Apply(name, inner) => {
                let signature = self.env.signature(self.applied_in_pattern(*name)?);
                let (left, right) = (&signature.scheme.parameters[0], &signature.scheme.result);
                if !signature.scheme.generics.parameters.is_empty() {
                    return Ok(None);
                }
                let reads_left = matches!(signature.role, Role::Mapping { .. })
                    && left.length().is_some()
                    && (right.length().is_none() || !self.would_bind(inner, left, binding));
                Some(if reads_left { left } else { right }.clone())
            }
            _ => None,
        })
    }

    fn would_bind(&mut self, pattern: &Pattern, ty: &Type, binding: &Binding<'_>) -> bool {
        let mark = self.mark();
        let mut trial = Binding {
            first_local: self.scope.locals().len(),
            other_side: binding.other_side,
            ..Binding::default()
        };
        let binds = self.bind(pattern, ty, &mut trial).is_ok();
        self.leave(mark);
        self.notes.truncate(mark.notes);
        binds
    }

    /// The low end, the high end and the type of `x[first .. last]`.
    pub(super) fn slice_piece(
        &self,
        (first, last): &(Int, Int),
        span: Span,
    ) -> Checked<(Int, Int, Type)> {
        let (low, high) = self.env.in_order(self.view, first, last, span)?;
        if low > high {
            let (first, last) = (Term::Int(first.clone()), Term::Int(last.clone()));
            return Err(failure!(
                BadPattern,
                span,
                "the slice `{} .. {}` runs against the default order",
                first,
                last
            )
            .help(phrase!("write `{} .. {}`", last, first)));
        }
        let width = slice_width(&Term::Int(low.clone()), &Term::Int(high.clone()));
        Ok((low.clone(), high.clone(), Type::indexed(Con::Bits, width)))
    }

    /// Binds each variable that the pattern took in pieces, which must meet end to end.
    pub(super) fn bind_slices(
        &mut self,
        binding: &mut Binding<'_>,
    ) -> Checked<Vec<(Level, Vec<u32>)>> {
        let slices = std::mem::take(&mut binding.slices).into_iter().zip(0..);
        let mut slices: Vec<_> = slices
            .map(|((name, low, high), at)| (name, low, high, at))
            .collect();
        let mut variables = Vec::new();
        while let Some(&(name, ..)) = slices.first() {
            let mut pieces: Vec<_> = slices
                .extract_if(.., |(other, ..)| other.symbol == name.symbol)
                .collect();
            pieces.sort_by(|a, b| a.1.cmp(&b.1));
            for pair in pieces.windows(2) {
                let ((below, _, top, _), (above, bottom, ..)) = (&pair[0], &pair[1]);
                let next = top + &Int::ONE;
                if next != *bottom {
                    let failure = match next < *bottom {
                        true => failure!(
                            BadPattern,
                            above.span,
                            "the slices of `{}` leave out bit {}",
                            name,
                            Term::Int(next)
                        ),
                        false => failure!(
                            BadPattern,
                            above.span,
                            "two slices of `{}` both hold bit {}",
                            name,
                            Term::Int(bottom.clone())
                        ),
                    };
                    return Err(failure.also(below.span, phrase!("the slice below it")));
                }
            }
            if self.env.dialect.modern && pieces[0].1 != Int::ZERO {
                let lowest = Term::Int(pieces[0].1.clone());
                return Err(failure!(
                    BadPattern,
                    pieces[0].0.span,
                    "the slices of `{}` start at bit {}, and must start at bit 0",
                    name,
                    lowest
                )
                .help(phrase!("subtract {} from each index of `{}`", lowest, name)));
            }
            let (low, high) = (
                Term::Int(pieces[0].1.clone()),
                Term::Int(pieces[pieces.len() - 1].2.clone()),
            );
            let ty = Type::indexed(Con::Bits, slice_width(&low, &high));
            let mut numbers: Vec<u32> = pieces.iter().map(|it| it.3).collect();
            // The piece that is written first has the highest indices, under a decreasing order.
            if *self.env.in_order(self.view, &false, &true, name.span)?.0 {
                numbers.reverse();
            }
            variables.push((self.bind_variable(name, &ty, binding)?, numbers));
        }
        Ok(variables)
    }
}

fn appended(expr: &Expr) -> Option<&[Expr]> {
    match &expr.kind {
        ExprKind::Call(name, parts)
            if parts.len() == 2 && name.symbol.as_str() == known::APPEND =>
        {
            Some(parts)
        }
        _ => None,
    }
}

fn of_length(length: Term, element: Option<&Type>) -> Type {
    match element {
        Some(element) => Type::vector(length, element.clone()),
        None => Type::indexed(Con::Bits, length),
    }
}

fn unclear(part: &Pattern, reason: Phrase) -> Failure {
    failure!(
        CannotInfer,
        part.span,
        "cannot tell the width of this part; give it a type, as in `x : bits(4)`"
    )
    .help(reason)
}

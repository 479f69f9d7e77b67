//! A bitfield is a struct of one bitvector, with accessors for each named range of it.

use super::Declarer;
use crate::base::Con;
use crate::logic::{Op, Sort, Term};
use crate::refine::env::{
    Accessor, Bitrange, BodyId, FunctionId, Generics, Implied, ImpliedCode, Overloaded, Role,
    Scheme, TypeKind,
};
use crate::refine::failure::{Checked, failure, phrase};
use crate::refine::resolve::Resolver;
use crate::refine::term::{self, Order, TypeExpr};
use crate::refine::ty::{Type, slice_width};
use crate::source::{Name, Span, Symbol};

type Slices = Vec<(Term, Term, Span)>;

impl Declarer<'_, '_> {
    pub(super) fn bitfield(
        &mut self,
        name: Name,
        bits: &TypeExpr,
        fields: &[term::Bitrange],
    ) -> Checked<()> {
        let content = self.resolving(name.symbol, |resolver| resolver.resolve_type(bits))?;
        let not_bits = || {
            failure!(
                BadDefinition,
                bits.span,
                "a bitfield must be made of a bitvector, not `{}`",
                content
            )
        };
        let total = content.index_of(Con::Bits).ok_or_else(not_bits)?.clone();
        let whole = Name::new("bits", name.span);
        let kind = TypeKind::Struct {
            fields: vec![(whole, content.clone())],
            ranges: None,
        };
        self.add_type(name, Generics::none(name.span), kind)?;
        self.allow_undefined(name, None);
        let own = Type::atom(Con::Named(name.symbol));
        self.add_derived(
            Name::new(&format!("Mk_{name}"), name.span),
            plain(vec![content.clone()], own.clone(), name),
            Role::MakeBitfield(name.symbol),
        );

        let top = Term::binary(Op::Sub, &total, &Term::int(1));
        let is_increasing = self
            .env
            .order
            .as_ref()
            .is_some_and(|order| order.item == Order::Increasing);
        let all = if is_increasing {
            (Term::int(0), top, name.span)
        } else {
            (top, Term::int(0), name.span)
        };
        let mut ranges = vec![self.accessors(name, 0, whole, &[all], total.clone(), None)];
        // A bad range costs the other ranges nothing.
        let mut outcome = Ok(());
        for field in fields {
            let resolved = match ranges
                .iter()
                .find(|range| range.name.symbol == field.name.symbol)
            {
                Some(_) if field.name.symbol == whole.symbol => Err(failure!(
                    Duplicate,
                    field.name.span,
                    "a field cannot be named `bits`, which stands for the whole bitfield"
                )),
                Some(earlier) => Err(super::already_declared(
                    field.name,
                    "a field of this bitfield",
                    earlier.name.span,
                )),
                None => self.resolving(name.symbol, |resolver| {
                    resolve_range(resolver, field, &total)
                }),
            };
            match resolved {
                Ok((slices, width)) => {
                    let bits = Type::indexed(Con::Bits, width.clone());
                    let scheme = plain(vec![content.clone()], bits, field.name);
                    let implied = Implied::new(scheme, ImpliedCode::Slices(slices.clone()));
                    let body = Some(self.imply(name.symbol, field.name.span, implied));
                    ranges.push(self.accessors(
                        name,
                        ranges.len(),
                        field.name,
                        &slices,
                        width,
                        body,
                    ))
                }
                Err(failure) => {
                    self.env.broken.insert(field.name.symbol);
                    outcome = outcome.and(Err(failure));
                }
            }
        }
        if let Some(TypeKind::Struct { ranges: slot, .. }) = self
            .env
            .types
            .get_mut(&name.symbol)
            .map(|entry| &mut entry.item.kind)
        {
            *slot = Some(ranges);
        }
        outcome
    }

    /// `implied` takes the slices, and so shows that they are in bounds.
    fn accessors(
        &mut self,
        bitfield: Name,
        range: usize,
        field: Name,
        slices: &[(Term, Term, Span)],
        width: Term,
        implied: Option<BodyId>,
    ) -> Bitrange {
        let own = Type::atom(Con::Named(bitfield.symbol));
        let bits = Type::indexed(Con::Bits, width.clone());
        let mut add = |verb: &str, kind, parameters, result| -> FunctionId {
            let role = Role::Accessor {
                bitfield: bitfield.symbol,
                range,
                kind,
            };
            let name = Name::new(&format!("_{verb}_{bitfield}_{field}"), field.span);
            let id = self.add_derived(name, plain(parameters, result, field), role);
            self.signature_mut(id).implied.extend(implied);
            id
        };
        let getter = add("get", Accessor::Get, vec![own.clone()], bits.clone());
        let updater = add(
            "update",
            Accessor::Update,
            vec![own.clone(), bits.clone()],
            own.clone(),
        );
        let setter = add(
            "set",
            Accessor::Set,
            vec![Type::container(Con::Register, own.clone()), bits],
            Type::atom(Con::Unit),
        );
        self.extend_overload(
            Symbol::new(&format!("update_{field}")),
            [Overloaded::Function(updater)],
        );
        self.extend_overload(
            Symbol::new(&format!("_mod_{field}")),
            [getter, setter].map(Overloaded::Function),
        );
        Bitrange {
            name: field,
            slices: slices
                .iter()
                .map(|it| (it.0.clone(), it.1.clone()))
                .collect(),
            width,
            getter,
            updater,
        }
    }
}

fn plain(parameters: Vec<Type>, result: Type, name: Name) -> Scheme {
    Scheme {
        generics: Generics::none(name.span),
        parameters,
        implicits: 0,
        result,
        span: name.span,
    }
}

fn resolve_range(
    resolver: &mut Resolver<'_, '_, '_>,
    field: &term::Bitrange,
    total: &Term,
) -> Checked<(Slices, Term)> {
    let (mut slices, mut width) = (Vec::new(), Term::int(0));
    for (first, last) in &field.slices {
        let span = first.span.to(last.span);
        let (first, last) = (
            resolver.resolve_term(first, Sort::Int)?,
            resolver.resolve_term(last, Sort::Int)?,
        );
        let (low, high) = resolver.in_order(&first, &last, span)?;
        if Term::binary(Op::Gt, low, high) == Term::TRUE {
            return Err(failure!(
                BadDefinition,
                span,
                "the range `{} .. {}` of `{}` runs against the default order",
                first,
                last,
                field.name
            )
            .help(phrase!("write `{} .. {}`", last, first)));
        }
        if Term::binary(Op::Ge, high, total) == Term::TRUE {
            let top = Term::binary(Op::Sub, total, &Term::int(1));
            return Err(failure!(
                BadDefinition,
                span,
                "`{}` reaches bit {}, but the bitfield has only bits 0 to {}",
                field.name,
                high,
                top
            ));
        }
        width = Term::binary(Op::Add, &width, &slice_width(low, high));
        slices.push((first, last, span));
    }
    Ok((slices, width))
}

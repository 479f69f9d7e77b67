//! Types, quantifiers and signatures. Each is converted once its kinds have been inferred.

use super::kinds::{Kind, Slot};
use super::{Elaborator, Fallible, refuse};
use crate::logic::{Int, MAX_EXPONENT, Op, Term};
use crate::refine::term::{self, TypeExpr, TypeExprKind};
use crate::sail::literal;
use crate::sail::surface::{Quantifier, Scheme, Type, TypeKind};
use crate::sail::token::{Tok, Token};
use crate::source::{Code, Name};

impl Elaborator<'_> {
    /// A type, integer or constraint that stands alone.
    pub fn of_kind(&mut self, ty: Type, kind: Kind) -> Fallible<TypeExpr> {
        self.infer(ty, Slot::Known(kind))?;
        self.finish_inference()?;
        self.convert(ty)
    }

    pub fn annotation(&mut self, ty: Type) -> Fallible<Box<TypeExpr>> {
        self.of_kind(ty, Kind::Type).map(Box::new)
    }

    /// The operand of `sizeof` or `constraint`. Its variables are left to the checker, which alone
    /// knows whether a pattern has bound them anew.
    pub fn as_value(&mut self, ty: Type, kind: Kind) -> Fallible<TypeExpr> {
        let scope = std::mem::take(&mut self.inference.scope);
        let converted = self.of_kind(ty, kind);
        self.inference.scope = scope;
        converted
    }

    /// Infers a quantifier's kinds from `uses`, which are types, and leaves its variables in scope.
    pub fn quantifier<'t>(
        &mut self,
        quantifier: &Quantifier,
        uses: impl IntoIterator<Item = Type<'t>>,
    ) -> Fallible<term::Quantifier> {
        let outer = self.inference.scope.len();
        self.bind(quantifier)?;
        for ty in uses {
            self.infer(ty, Slot::Known(Kind::Type))?;
        }
        let converted = self.settle(quantifier)?;
        self.inference.scope.truncate(outer);
        self.assume(&converted.binders);
        Ok(converted)
    }

    /// Converts a `forall` or a list of parameters, all of whose uses have been seen.
    pub fn settle(&mut self, quantifier: &Quantifier) -> Fallible<term::Quantifier> {
        self.finish_inference()?;
        self.convert_quantifier(quantifier, self.context.options.dialect.strict_bitvector)
    }

    /// Leaves the signature's variables in scope.
    pub fn scheme(&mut self, scheme: &Scheme) -> Fallible<term::Scheme> {
        let quantifier = self.quantifier(scheme.quantifier, [scheme.from, scheme.to])?;
        let parameters = match scheme.from.kind {
            TypeKind::Tuple(parts) if !scheme.is_mapping => self.convert_all(parts)?,
            _ => vec![self.convert(scheme.from)?],
        };
        let result = self.convert(scheme.to)?;
        Ok(term::Scheme {
            quantifier,
            parameters,
            result,
            is_mapping: scheme.is_mapping,
            span: scheme.span,
        })
    }

    pub fn convert_quantifier(
        &mut self,
        quantifier: &Quantifier,
        keeps_nat: bool,
    ) -> Fallible<term::Quantifier> {
        let mut binders = Vec::with_capacity(quantifier.binders.len());
        for binder in quantifier.binders {
            if let Some(kind) = self.kind_of(binder)?.to_core(keeps_nat) {
                binders.extend(binder.names.iter().map(|&name| (name, kind)));
            }
        }
        let constraint = quantifier
            .constraint
            .map(|it| self.convert(it))
            .transpose()?;
        Ok(term::Quantifier {
            binders,
            constraint,
        })
    }

    /// The built-in meaning of an infix operator in a type.
    pub fn type_operator(&self, sign: Token) -> Option<Op> {
        Some(match self.text(sign.span) {
            _ if sign.kind == Tok::And => Op::And,
            "+" => Op::Add,
            "-" => Op::Sub,
            "*" => Op::Mul,
            "==" => Op::Eq,
            "!=" => Op::Ne,
            "<" => Op::Lt,
            "<=" => Op::Le,
            ">" => Op::Gt,
            ">=" => Op::Ge,
            "&" => Op::And,
            "|" => Op::Or,
            "in" => Op::In,
            _ => return None,
        })
    }

    pub fn number(&self, token: Token) -> Int {
        literal::integer(self.text(token.span), 10)
    }

    fn convert_all(&mut self, types: &[Type]) -> Fallible<Vec<TypeExpr>> {
        self.each(types, |this, ty| this.convert(ty))
    }

    /// Converts a type whose kinds have been inferred.
    pub fn convert(&mut self, ty: Type) -> Fallible<TypeExpr> {
        self.nested(ty.span, |this| match ty.kind {
            TypeKind::Group(inner) => this.convert(inner),
            _ => Ok(TypeExpr {
                kind: this.convert_here(ty)?,
                span: ty.span,
            }),
        })
    }

    fn convert_here(&mut self, ty: Type) -> Fallible<TypeExprKind> {
        Ok(match ty.kind {
            TypeKind::Var(name) => TypeExprKind::Var(name.symbol),
            TypeKind::Literal(token) if token.kind == Tok::Number => {
                TypeExprKind::Int(self.number(token))
            }
            TypeKind::Literal(token) => TypeExprKind::Bool(token.kind == Tok::True),
            TypeKind::Named(name, arguments) => self.application(name, arguments)?,
            TypeKind::Prefix(sign, operand) if sign.kind == Tok::Minus => {
                TypeExprKind::Op(Op::Neg, vec![self.convert(operand)?])
            }
            TypeKind::Prefix(_, exponent) => {
                let exponent = self.convert(exponent)?;
                if constant(&exponent, 32).is_some_and(|it| it > Int::from(MAX_EXPONENT)) {
                    let message =
                        format!("this exponent is larger than the limit of {MAX_EXPONENT}");
                    return refuse(Code::LimitExceeded, exponent.span, message);
                }
                TypeExprKind::Op(Op::Pow2, vec![exponent])
            }
            TypeKind::Infix(left, sign, right) => match self.type_operator(sign) {
                Some(Op::In) => self.membership(left, right)?,
                Some(op) => TypeExprKind::Op(op, self.convert_all(&[left, right])?),
                None => {
                    self.application(Name::new(self.text(sign.span), sign.span), &[left, right])?
                }
            },
            TypeKind::If(test, yes, no) => {
                TypeExprKind::Op(Op::Ite, self.convert_all(&[test, yes, no])?)
            }
            TypeKind::Tuple(parts) => TypeExprKind::Tuple(self.convert_all(parts)?),
            TypeKind::Set(members) => {
                TypeExprKind::Set(members.iter().map(|&it| self.number(it)).collect())
            }
            TypeKind::Exists(quantifier, body) => {
                if let Some(binder) = quantifier.binders.iter().find(|it| it.is_constant) {
                    let message = "a variable of an existential type cannot be `constant`";
                    return refuse(Code::IllFormedType, binder.names[0].span, message);
                }
                let quantifier = self.convert_quantifier(quantifier, false)?;
                TypeExprKind::Exists(Box::new(quantifier), Box::new(self.convert(body)?))
            }
            TypeKind::Wild | TypeKind::Order(_) | TypeKind::Group(_) => {
                return refuse(Code::KindMismatch, ty.span, "a bit order cannot stand here");
            }
        })
    }

    fn membership(&mut self, value: Type, set: Type) -> Fallible<TypeExprKind> {
        let TypeKind::Set(members) = set.kind else {
            return refuse(
                Code::IllFormedType,
                set.span,
                "`in` takes a set of numbers, such as `{8, 16}`",
            );
        };
        let mut operands = vec![self.convert(value)?];
        operands.extend(members.iter().map(|&it| TypeExpr {
            kind: TypeExprKind::Int(self.number(it)),
            span: it.span,
        }));
        Ok(TypeExprKind::Op(Op::In, operands))
    }

    fn application(&mut self, name: Name, arguments: &[Type]) -> Fallible<TypeExprKind> {
        if arguments.is_empty() {
            return Ok(TypeExprKind::Named(name, Vec::new()));
        }
        let constructor = self
            .context
            .introduced
            .constructors
            .get(name.symbol, self.ordinal);
        let kinds = constructor
            .and_then(|it| it.taking(arguments.len()))
            .unwrap_or_default();
        let mut converted = Vec::with_capacity(arguments.len());
        for (index, argument) in arguments.iter().enumerate() {
            if kinds.get(index) != Some(&Kind::Order)
                && !matches!(argument.kind, TypeKind::Order(_))
            {
                converted.push(self.convert(argument)?);
            }
        }
        Ok(match constructor.and_then(|it| it.op) {
            Some(op) => TypeExprKind::Op(op, converted),
            None => TypeExprKind::Named(name, converted),
        })
    }
}

/// The value of arithmetic on literals, looking at most `depth` levels down.
fn constant(ty: &TypeExpr, depth: u32) -> Option<Int> {
    match &ty.kind {
        TypeExprKind::Int(value) => Some(value.clone()),
        TypeExprKind::Op(op, operands) if depth > 0 => {
            let values = operands
                .iter()
                .map(|it| constant(it, depth - 1).map(Term::Int));
            Term::new(*op, values.collect::<Option<Vec<_>>>()?)
                .as_int()
                .cloned()
        }
        _ => None,
    }
}

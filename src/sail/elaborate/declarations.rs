//! Each sort of top-level definition, and those of types in detail.

use super::expressions::order;
use super::kinds::{Constructor, Kind, Slot};
use super::{Elaborator, Fallible, Introduction, refuse};
use crate::refine::known;
use crate::refine::term::{self, Bitrange, Decl, DeclKind, TypeExpr, TypeExprKind};
use crate::sail::fixity::Fixity;
use crate::sail::surface::{Case, Def, DefKind, Fields, Payload, Quantifier, Slices, Type};
use crate::sail::token::Token;
use crate::source::{Code, Diagnostic, Name};

impl Elaborator<'_> {
    pub fn definition(&mut self, definition: &Def) -> Fallible<()> {
        self.heed(definition.notes)?;
        let kind = match *definition.kind {
            DefKind::Directive(_) => return Ok(()),
            DefKind::Fixity(token) => {
                let (sign, fixity) = Fixity::declared(self.text(token.span));
                self.output
                    .introductions
                    .push(Introduction::Fixity(sign, fixity));
                return Ok(());
            }
            DefKind::Default(kind, word) if self.written_kind(kind) == Kind::Order => {
                DeclKind::Order(order(word))
            }
            DefKind::Default(kind, _) => {
                return refuse(
                    Code::BadDefinition,
                    kind.span,
                    "only `Order` can have a default",
                );
            }
            DefKind::Synonym(name, parameters, kind, body) => {
                self.synonym(name, parameters, kind, body)?
            }
            DefKind::Abstract(name, kind, key) => self.abstract_type(name, kind, key)?,
            DefKind::Constraint(fact) => DeclKind::Constraint(self.of_kind(fact, Kind::Bool)?),
            DefKind::Struct(name, parameters, fields) => {
                self.heed_undefined(definition.notes)?;
                let quantifier = self.quantifier(parameters, fields.iter().map(|(_, ty)| *ty))?;
                self.new_type(name, &quantifier)?;
                DeclKind::Struct {
                    name,
                    quantifier,
                    fields: self.fields(fields)?,
                }
            }
            DefKind::Union(name, parameters, cases) => self.union(name, parameters, cases)?,
            DefKind::Enum(name, functions, members) => {
                self.new_type(name, &term::Quantifier::default())?;
                return self.enumeration(definition.notes, name, functions, members);
            }
            DefKind::Bitfield(name, bits, fields) => self.bitfield(name, bits, fields)?,
            DefKind::Val(name, external, scheme) => return self.val(name, external, scheme),
            DefKind::Function(measure, clauses) => return self.function(measure.as_ref(), clauses),
            DefKind::Mutual(functions) => {
                return functions.iter().try_for_each(|kind| {
                    self.definition(&Def {
                        notes: definition.notes,
                        kind,
                    })
                });
            }
            DefKind::Mapping(name, scheme, clauses) => DeclKind::Mapping {
                name,
                scheme: scheme.map(|it| self.scheme(it)).transpose()?,
                clauses: self.each(clauses, |this, clause| this.mapping_clause(clause))?,
            },
            DefKind::Overload(name, members) => DeclKind::Overload {
                name,
                members: members.into(),
            },
            DefKind::Let(pattern, value) => DeclKind::Let {
                pattern: Box::new(self.pattern(pattern)?),
                value: Box::new(self.contained(value)?),
            },
            DefKind::Register(name, ty, initial) => DeclKind::Register {
                name,
                ty: self.of_kind(ty, Kind::Type)?,
                initial: self.maybe(initial)?.map(Box::new),
            },
            DefKind::ScatteredEnum(name) => {
                self.teach(name, [], Kind::Type);
                self.output.member_vector = super::enums::vector_name(definition.notes)?;
                DeclKind::Enum {
                    name,
                    members: Vec::new(),
                    open: true,
                }
            }
            DefKind::ScatteredUnion(name, parameters) => {
                let quantifier = self
                    .bare_parameters(parameters, self.context.options.dialect.strict_bitvector)?;
                self.teach(name, kinds_of(&quantifier), Kind::Type);
                self.output.introductions.push(Introduction::ScatteredUnion(
                    name.symbol,
                    quantifier.clone(),
                ));
                DeclKind::Union {
                    name,
                    quantifier,
                    cases: Vec::new(),
                    open: true,
                }
            }
            DefKind::Scattered(name, scheme) => {
                scheme.map_or(Ok(()), |it| self.val(name, None, it))?;
                DeclKind::Scattered(name)
            }
            DefKind::EnumClause(enumeration, member) => {
                self.output
                    .introductions
                    .push(Introduction::Member(member.symbol));
                DeclKind::EnumMember {
                    enumeration,
                    member,
                }
            }
            DefKind::UnionClause(union, case) => self.union_clause(union, case)?,
            DefKind::FunctionClause(clause) => {
                self.assume_signature(clause.name)?;
                DeclKind::FunctionClause {
                    name: clause.name,
                    clause: Box::new(self.clause(clause)?),
                }
            }
            DefKind::MappingClause(name, clause) => DeclKind::MappingClause {
                name,
                clause: Box::new(self.mapping_clause(clause)?),
            },
            DefKind::End(name) => DeclKind::End(name),
            DefKind::Measure(function, arm) => DeclKind::Measure {
                function,
                measure: Box::new(self.arm(&arm)?),
            },
            // Only the back ends that need loop measures check them.
            DefKind::LoopMeasures(measures) => return self.exprs(measures).map(drop),
            DefKind::Outcome(name, scheme, parameters, parts) => {
                self.heed_former_names(name, definition.notes);
                return self.outcome(name, scheme, parameters, parts);
            }
            DefKind::Impl(_) => {
                return refuse(
                    Code::BadDefinition,
                    self.span,
                    "`impl` can stand only inside an `outcome`",
                );
            }
            DefKind::Instantiation(name, substitutions) => {
                return self.instantiation(name, substitutions);
            }
        };
        self.declare(kind);
        Ok(())
    }

    /// Tells later definitions the signature of a name in types.
    fn teach(&mut self, name: Name, parameters: impl IntoIterator<Item = Kind>, result: Kind) {
        let result = if result == Kind::Nat {
            Kind::Int
        } else {
            result
        };
        let constructor = Constructor {
            parameters: parameters.into_iter().collect(),
            result,
            op: None,
        };
        self.output
            .introductions
            .push(Introduction::Constructor(name.symbol, constructor));
    }

    fn check_not_reserved(&self, name: Name) -> Fallible<()> {
        if self.is_internal || !matches!(self.text(name.span), known::OPTION | known::RESULT) {
            return Ok(());
        }
        let error = Diagnostic::error(
            Code::BadDefinition,
            name.span,
            format!("the type name `{name}` is reserved"),
        );
        Err(error
            .help(format!("the library defines it: `$include <{name}.sail>`"))
            .into())
    }

    fn new_type(&mut self, name: Name, quantifier: &term::Quantifier) -> Fallible<()> {
        self.teach(name, kinds_of(quantifier), Kind::Type);
        self.check_not_reserved(name)
    }

    /// Parameters with no body to infer their kinds from. One without a kind is an integer.
    pub fn bare_parameters(
        &mut self,
        parameters: &Quantifier,
        keeps_nat: bool,
    ) -> Fallible<term::Quantifier> {
        let outer = self.inference.scope.len();
        self.bind(parameters)?;
        self.default_to_int(parameters);
        self.finish_inference()?;
        self.inference.scope.truncate(outer);
        self.convert_quantifier(parameters, keeps_nat)
    }

    fn synonym(
        &mut self,
        name: Name,
        parameters: &Quantifier,
        written: Option<Token>,
        body: Type,
    ) -> Fallible<DeclKind> {
        self.check_not_reserved(name)?;
        self.bind(parameters)?;
        let slot = written
            .map(|it| Slot::Known(self.written_kind(it)))
            .unwrap_or_else(|| self.inference.fresh());
        self.infer(body, slot)?;
        let Some(result) = self.inference.known_or(slot, Kind::Type) else {
            let message =
                format!("cannot tell whether `{name}` is a type, an integer or a constraint");
            return refuse(Code::KindMismatch, body.span, message);
        };
        let Some(kind) = result.to_core(false) else {
            return refuse(
                Code::KindMismatch,
                self.span,
                "a synonym cannot stand for a bit order",
            );
        };
        let quantifier = self.settle(parameters)?;
        let kinds = self.each(parameters.binders, |this, binder| this.kind_of(binder))?;
        self.teach(name, kinds, result);
        Ok(DeclKind::Synonym {
            name,
            quantifier,
            kind,
            body: self.convert(body)?,
        })
    }

    fn abstract_type(&mut self, name: Name, written: Token, key: &[Name]) -> Fallible<DeclKind> {
        self.check_not_reserved(name)?;
        let result = self.written_kind(written);
        let Some(kind) = result.to_core(self.is_modern()) else {
            return refuse(
                Code::KindMismatch,
                written.span,
                "an abstract type cannot be a bit order",
            );
        };
        self.teach(name, [], result);
        if !key.is_empty() {
            self.output.configured =
                Some(Box::new((name, key.iter().map(|it| it.symbol).collect())));
        }
        Ok(DeclKind::Abstract { name, kind })
    }

    fn fields(&mut self, fields: Fields) -> Fallible<Vec<(Name, TypeExpr)>> {
        self.each(fields, |this, &(name, ty)| Ok((name, this.convert(ty)?)))
    }

    fn union(
        &mut self,
        name: Name,
        parameters: &Quantifier,
        written: &[&Case],
    ) -> Fallible<DeclKind> {
        let quantifier = self.quantifier(
            parameters,
            written.iter().flat_map(|case| payload_types(case)),
        )?;
        self.new_type(name, &quantifier)?;
        let cases = self.each(written, |this, case| {
            let (case, payload) = this.case(name, &quantifier, case)?;
            this.output.decls.extend(payload);
            Ok(case)
        })?;
        Ok(DeclKind::Union {
            name,
            quantifier,
            cases,
            open: false,
        })
    }

    fn union_clause(&mut self, union: Name, case: &Case) -> Fallible<DeclKind> {
        // The checker reports a clause that has no union.
        let none = term::Quantifier::default();
        let quantifier = self
            .context
            .introduced
            .scattered_unions
            .get(union.symbol, self.ordinal)
            .unwrap_or(&none);
        self.assume(&quantifier.binders);

        for ty in payload_types(case) {
            self.infer(ty, Slot::Known(Kind::Type))?;
        }
        self.finish_inference()?;
        let (case, payload) = self.case(union, quantifier, case)?;
        Ok(DeclKind::UnionCase {
            union,
            case,
            payload: payload.map(Box::new),
        })
    }

    /// A constructor, and the struct that it carries if it is written with field names.
    fn case(
        &mut self,
        union: Name,
        quantifier: &term::Quantifier,
        case: &Case,
    ) -> Fallible<(term::Case, Option<Decl>)> {
        let (access, span) = (self.case_access(case.notes)?, case.span);
        let (payload, record) = match case.payload {
            Payload::Type(ty) => (self.convert(ty)?, None),
            Payload::Fields(fields) => {
                let name = Name::new(&format!("_{union}_{}_record", case.name), case.name.span);
                let variables = quantifier.binders.iter().map(|(it, _)| TypeExpr {
                    kind: TypeExprKind::Var(it.symbol),
                    span,
                });
                let record = DeclKind::Struct {
                    name,
                    quantifier: quantifier.clone(),
                    fields: self.fields(fields)?,
                };
                (
                    TypeExpr {
                        kind: TypeExprKind::Named(name, variables.collect()),
                        span,
                    },
                    Some(self.generated(record, span)),
                )
            }
        };
        Ok((
            term::Case {
                name: case.name,
                payload,
                access,
            },
            record,
        ))
    }

    fn bitfield(
        &mut self,
        name: Name,
        bits: Type,
        fields: &[(Name, Slices)],
    ) -> Fallible<DeclKind> {
        self.new_type(name, &term::Quantifier::default())?;
        let bits = self.of_kind(bits, Kind::Type)?;
        let fields = self.each(fields, |this, &(name, written)| {
            let slices = this.each(written, |this, &(first, last)| {
                Ok((
                    this.of_kind(first, Kind::Int)?,
                    this.of_kind(last, Kind::Int)?,
                ))
            })?;
            Ok(Bitrange { name, slices })
        })?;
        Ok(DeclKind::Bitfield { name, bits, fields })
    }
}

fn kinds_of(quantifier: &term::Quantifier) -> Vec<Kind> {
    quantifier
        .binders
        .iter()
        .map(|&(_, kind)| Kind::of_core(kind))
        .collect()
}

fn payload_types<'t>(case: &Case<'t>) -> impl Iterator<Item = Type<'t>> + use<'t> {
    let (only, fields) = match case.payload {
        Payload::Type(ty) => (Some(ty), &[][..]),
        Payload::Fields(fields) => (None, fields),
    };
    only.into_iter().chain(fields.iter().map(|(_, ty)| *ty))
}

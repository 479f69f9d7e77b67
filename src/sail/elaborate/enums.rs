//! Enums, and the functions and values that come with one.

use super::expressions::{bare, literal_at};
use super::kinds::Kind;
use super::{Elaborator, Fallible, Introduction, generated, notes, refuse};
use crate::logic::{Int, Op};
use crate::refine::term::{
    self, Access, Arm, Decl, DeclKind, Expr, ExprKind, Function, Literal, Pattern, PatternKind,
    Quantifier, Scheme, TypeExpr, TypeExprKind,
};
use crate::sail::surface::{Data, Exp, ExpKind, Fields, Notes};
use crate::source::{Code, Name, Span, Symbol};
use rustc_hash::FxHashMap;

fn type_at(kind: TypeExprKind, span: Span) -> TypeExpr {
    TypeExpr { kind, span }
}

fn named(name: &str, arguments: Vec<TypeExpr>, span: Span) -> TypeExpr {
    type_at(TypeExprKind::Named(Name::new(name, span), arguments), span)
}

fn count(value: usize) -> Int {
    Int::from(value as i64)
}

fn member_pattern(member: Name) -> Pattern {
    Pattern {
        kind: PatternKind::Name(member.symbol),
        span: member.span,
    }
}

fn member_value(member: Name) -> Expr {
    Expr {
        kind: ExprKind::Name(member.symbol),
        span: member.span,
    }
}

impl Elaborator<'_> {
    pub fn enumeration(
        &mut self,
        notes: Notes,
        name: Name,
        functions: Fields,
        rows: &[(Name, Option<Exp>)],
    ) -> Fallible<()> {
        let members: Vec<Name> = rows.iter().map(|(member, _)| *member).collect();
        self.heed_undefined(notes)?;
        self.declare(DeclKind::Enum {
            name,
            members: members.clone(),
            open: false,
        });
        let ty = type_at(TypeExprKind::Named(name, Vec::new()), name.span);
        self.output
            .introductions
            .extend(members.iter().map(|it| Introduction::Member(it.symbol)));
        if let Some(vector) = vector_name(notes)? {
            self.output
                .decls
                .push(member_vector(vector, name, &members, self.access));
        }
        self.member_functions(name, &ty, functions, rows)?;
        if notes::find(notes, "no_enum_number_conversions").is_none() {
            self.conversions(conversion_names(notes, name)?, &ty, &members);
        }
        Ok(())
    }

    /// `enum E with f -> T = { A => a }` defines `E_f`, which takes `A` to `a`.
    fn member_functions(
        &mut self,
        name: Name,
        ty: &TypeExpr,
        functions: Fields,
        rows: &[(Name, Option<Exp>)],
    ) -> Fallible<()> {
        let mut columns: Vec<Vec<Arm>> = functions.iter().map(|_| Vec::new()).collect();
        for (member, row) in rows {
            let values = match row.map(|it| &bare(it).kind) {
                Some(ExpKind::Tuple(values)) => values,
                _ => row.as_slice(),
            };
            if values.len() != functions.len() {
                let (wanted, given) = (functions.len(), values.len());
                let message = format!(
                    "`{member}` needs one value for each function after `with`: {wanted}, not {given}"
                );
                return refuse(
                    Code::BadDefinition,
                    row.map_or(member.span, |it| it.span),
                    message,
                );
            }
            for (column, value) in columns.iter_mut().zip(values) {
                column.push(Arm {
                    pattern: member_pattern(*member),
                    guard: None,
                    body: self.expr(value)?,
                });
            }
        }
        // As in Sail, each may use the ones written after it.
        for (&(function, result), arms) in functions.iter().zip(columns).rev() {
            let function = Name::new(&format!("{name}_{function}"), function.span);
            let result = self.of_kind(result, Kind::Type)?;
            let mut decls = self.table(function, Quantifier::default(), (ty.clone(), result), arms);
            // Its bodies are the user's own.
            decls[1].marks.generated = false;
            self.output.decls.extend(decls);
        }
        Ok(())
    }

    fn conversions(&mut self, (to_enum, from_enum): (Name, Name), ty: &TypeExpr, members: &[Name]) {
        let span = ty.span;
        let number = |value| type_at(TypeExprKind::Int(count(value)), span);
        let variable = Name::new("'e", span);
        let e = || type_at(TypeExprKind::Var(variable.symbol), span);
        let op = |op, operands: [TypeExpr; 2]| type_at(TypeExprKind::Op(op, operands.into()), span);
        let in_range = op(
            Op::And,
            [
                op(Op::Le, [number(0), e()]),
                op(Op::Le, [e(), number(members.len() - 1)]),
            ],
        );
        let quantifier = Quantifier {
            binders: vec![(variable, term::Kind::Int)],
            constraint: Some(in_range),
        };
        let numbered = members.iter().copied().enumerate();

        let arms = numbered.clone().map(|(index, member)| {
            let is_last = index + 1 == members.len();
            let kind = if is_last {
                PatternKind::Wild
            } else {
                PatternKind::Literal(Literal::Int(count(index)))
            };
            Arm {
                pattern: Pattern {
                    kind,
                    span: member.span,
                },
                guard: None,
                body: member_value(member),
            }
        });
        let decls = self.table(
            to_enum,
            quantifier,
            (named("int", vec![e()], span), ty.clone()),
            arms.collect(),
        );
        self.output.conversions.push((to_enum, decls));

        let arms = numbered.map(|(index, member)| Arm {
            pattern: member_pattern(member),
            guard: None,
            body: literal_at(Literal::Int(count(index)), member.span),
        });
        let range = named("range", vec![number(0), number(members.len() - 1)], span);
        let decls = self.table(
            from_enum,
            Quantifier::default(),
            (ty.clone(), range),
            arms.collect(),
        );
        self.output.conversions.push((from_enum, decls));
    }

    /// The signature and the definition of a function that matches on its one argument.
    fn table(
        &self,
        name: Name,
        quantifier: Quantifier,
        (from, result): (TypeExpr, TypeExpr),
        arms: Vec<Arm>,
    ) -> [Decl; 2] {
        let span = name.span;
        let scheme = Scheme {
            quantifier,
            parameters: vec![from],
            result,
            is_mapping: false,
            span,
        };
        let argument = Name {
            symbol: Symbol::new("member#"),
            span,
        };
        let cases = term::Match {
            scrutinee: member_value(argument),
            arms,
            complete: Some(true),
        };
        let body = Expr {
            kind: ExprKind::Match(Box::new(cases)),
            span,
        };
        let clauses = vec![Arm {
            pattern: member_pattern(argument),
            guard: None,
            body,
        }];
        let function = Function {
            name,
            quantifier: None,
            result: None,
            clauses,
            measure: None,
        };
        [
            DeclKind::Val {
                name,
                scheme,
                external: None,
            },
            DeclKind::Function(Box::new(function)),
        ]
        .map(|kind| self.generated(kind, span))
    }
}

/// The names of the functions to an enum from its numbers, and back.
fn conversion_names(notes: Notes, name: Name) -> Fallible<(Name, Name)> {
    let Some(attribute) = notes::find(notes, "enum_number_conversions") else {
        return Ok((
            Name::new(&format!("{name}_of_num"), name.span),
            Name::new(&format!("num_of_{name}"), name.span),
        ));
    };
    let entry = |key: &str| match attribute.data? {
        Data::Object(entries) => {
            match entries.iter().find(|(it, _)| it.symbol.as_str() == key)?.1 {
                Data::Text(text) => Some(*text),
                _ => None,
            }
        }
        _ => None,
    };
    match entry("to_enum").zip(entry("from_enum")) {
        Some(names) => Ok(names),
        None => refuse(
            Code::BadDirective,
            attribute.span,
            "`enum_number_conversions` takes `{ to_enum = NAME, from_enum = NAME }`",
        ),
    }
}

/// The name that `$[enum_vector]` gives.
pub fn vector_name(notes: Notes) -> Fallible<Option<Name>> {
    notes::find(notes, "enum_vector")
        .map(|it| notes::text(it, "the name of the vector to define"))
        .transpose()
}

/// A vector of all members, the last one first.
fn member_vector(vector: Name, enumeration: Name, members: &[Name], access: Access) -> Decl {
    let span = vector.span;
    let arguments = [
        TypeExprKind::Int(count(members.len())),
        TypeExprKind::Named(enumeration, Vec::new()),
    ];
    let ty = named(
        "vector",
        arguments.map(|kind| type_at(kind, span)).into(),
        span,
    );
    let kind = PatternKind::Ascribe(Box::new(member_pattern(vector)), Box::new(ty));
    let value = Expr {
        kind: ExprKind::Vector(members.iter().rev().copied().map(member_value).collect()),
        span,
    };
    generated(
        DeclKind::Let {
            pattern: Box::new(Pattern { kind, span }),
            value: Box::new(value),
        },
        span,
        access,
    )
}

/// The scattered enums that are to have a vector at their `end`: its name, and the members so far.
#[derive(Default)]
pub struct OpenEnums(FxHashMap<Symbol, (Name, Vec<Name>)>);

impl OpenEnums {
    /// Takes in the next declaration, with the vector that it asks for. Gives a vector that is due.
    pub fn follow(&mut self, decl: &Decl, vector: Option<Name>) -> Option<Decl> {
        match decl.kind {
            DeclKind::Enum { name, .. } => drop(self.0.insert(name.symbol, (vector?, Vec::new()))),
            DeclKind::EnumMember {
                enumeration,
                member,
            } => self.0.get_mut(&enumeration.symbol)?.1.push(member),
            DeclKind::End(name) => {
                let (vector, members) = self.0.remove(&name.symbol)?;
                return Some(member_vector(vector, name, &members, decl.access));
            }
            _ => {}
        }
        None
    }
}

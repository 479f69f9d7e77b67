//! Types as refinements: `bits(8)` is `{z : Bits | len z = 8}`.

use crate::logic::{Op, Sort, Term, Var};
use crate::refine::term::{
    Decl, DeclKind, Kind, Quantifier, Scheme, TypeExpr, TypeExprKind, TypePattern,
};
use crate::source::Symbol;
use rustc_hash::FxHashMap;

pub struct Types<'p> {
    /// The synonyms that are shown as what they stand for, such as `bits`.
    synonyms: FxHashMap<Symbol, (&'p Quantifier, &'p TypeExpr)>,
}

/// What the parameters of a synonym stand for, in its body.
type Arguments<'a> = [(Symbol, &'a TypeExpr)];

impl<'p> Types<'p> {
    pub fn expanding(decls: impl Iterator<Item = &'p Decl>) -> Self {
        let synonyms = decls.filter_map(|decl| match &decl.kind {
            DeclKind::Synonym {
                name,
                quantifier,
                kind: Kind::Type,
                body,
            } => {
                let TypeExprKind::Named(head, _) = &body.kind else {
                    return None;
                };
                (head.symbol.as_str() == "bitvector").then_some((name.symbol, (quantifier, body)))
            }
            _ => None,
        });
        Self {
            synonyms: synonyms.collect(),
        }
    }

    pub fn show(&self, ty: &TypeExpr) -> String {
        match &ty.kind {
            TypeExprKind::Named(name, arguments) => self.named(name.symbol, arguments),
            TypeExprKind::Tuple(parts) => format!("({})", self.list(parts)),
            TypeExprKind::Set(values) => {
                format!(
                    "{{z : Int | z in {{{}}}}}",
                    join(values, ToString::to_string)
                )
            }
            TypeExprKind::Exists(quantifier, body) => {
                format!("(exists {}. {})", self.binders(quantifier), self.show(body))
            }
            _ => formula(ty, &[]),
        }
    }

    fn named(&self, name: Symbol, arguments: &[TypeExpr]) -> String {
        let index = |it| formula(it, &[]);
        match (name.as_str(), arguments) {
            ("unit", []) => "Unit".into(),
            ("int", []) => "Int".into(),
            ("bool", []) => "Bool".into(),
            ("real", []) => "Real".into(),
            ("string", []) => "String".into(),
            ("nat", []) => "{z : Int | 0 <= z}".into(),
            ("int" | "atom", [n]) => format!("{{z : Int | z = {}}}", index(n)),
            ("implicit", [n]) => format!("implicit {{z : Int | z = {}}}", index(n)),
            ("range", [low, high]) => {
                format!("{{z : Int | {} <= z <= {}}}", index(low), index(high))
            }
            ("bool" | "atom_bool", [p]) => format!("{{z : Bool | z = ({})}}", index(p)),
            ("bitvector", [n]) => format!("{{z : Bits | len z = {}}}", index(n)),
            ("vector", [n, element]) => {
                format!("{{z : Vec {} | len z = {}}}", self.show(element), index(n))
            }
            _ => match self.width_of_synonym(name, arguments) {
                Some(width) => format!("{{z : Bits | len z = {width}}}"),
                None if arguments.is_empty() && name.as_str() == "bit" => "Bit".into(),
                None if arguments.is_empty() => name.to_string(),
                None => format!("{name}({})", self.list(arguments)),
            },
        }
    }

    fn width_of_synonym(&self, name: Symbol, arguments: &[TypeExpr]) -> Option<String> {
        let (quantifier, body) = self.synonyms.get(&name)?;
        let TypeExprKind::Named(_, widths) = &body.kind else {
            return None;
        };
        let parameters = quantifier.binders.iter().map(|(it, _)| it.symbol);
        let arguments: Vec<_> = parameters.zip(arguments).collect();
        Some(formula(widths.first()?, &arguments))
    }

    fn list(&self, types: &[TypeExpr]) -> String {
        join(types, |it| self.show(it))
    }

    fn binders(&self, quantifier: &Quantifier) -> String {
        let binders = join(&quantifier.binders, |(name, kind)| match kind {
            Kind::Type => format!("{name} <: Top"),
            _ => format!("{name} : {kind:?}"),
        });
        match &quantifier.constraint {
            Some(constraint) => format!("{binders} | {}", self.show(constraint)),
            None => binders,
        }
    }

    /// The parameters of a definition, in parentheses, or nothing if it has none.
    pub fn parameters(&self, quantifier: &Quantifier) -> String {
        match self.binders(quantifier) {
            binders if binders.is_empty() => binders,
            binders => format!("({binders})"),
        }
    }

    pub fn forall(&self, quantifier: &Quantifier) -> String {
        match self.binders(quantifier) {
            binders if binders.is_empty() => binders,
            binders => format!("forall {binders}. "),
        }
    }

    pub fn scheme(&self, scheme: &Scheme) -> String {
        let parameters = match &scheme.parameters[..] {
            [only] => self.show(only),
            several => format!("({})", self.list(several)),
        };
        let arrow = if scheme.is_mapping { "<->" } else { "->" };
        let (forall, result) = (self.forall(&scheme.quantifier), self.show(&scheme.result));
        format!("{forall}{parameters} {arrow} {result}")
    }
}

pub fn type_pattern(pattern: &TypePattern) -> String {
    match pattern {
        TypePattern::Wild => "_".into(),
        TypePattern::Var(name) => name.to_string(),
        TypePattern::Named(name, parts) => format!("{name}({})", join(parts, type_pattern)),
    }
}

fn join<T>(items: &[T], show: impl Fn(&T) -> String) -> String {
    items.iter().map(show).collect::<Vec<_>>().join(", ")
}

/// An integer or a constraint, by way of the logic's printer.
fn formula(ty: &TypeExpr, arguments: &Arguments) -> String {
    let mut names = Vec::new();
    term(ty, arguments, &mut names).render(&|var| names[var.index()].to_string())
}

fn term(ty: &TypeExpr, arguments: &Arguments, names: &mut Vec<Symbol>) -> Term {
    let mut atom = |name| {
        names.push(name);
        Term::Var(Var::new(names.len() - 1, Sort::Int))
    };
    let (op, head, operands) = match &ty.kind {
        TypeExprKind::Var(name) => {
            return match arguments.iter().find(|it| it.0 == *name) {
                Some((_, argument)) => term(argument, &[], names),
                None => atom(*name),
            };
        }
        TypeExprKind::Int(value) => return Term::Int(value.clone()),
        TypeExprKind::Bool(value) => return Term::Bool(*value),
        TypeExprKind::Named(name, operands) if operands.is_empty() => return atom(name.symbol),
        TypeExprKind::Named(name, operands) => (Op::Apply, Some(atom(name.symbol)), operands),
        TypeExprKind::Op(op, operands) => (*op, None, operands),
        // A type where a number belongs is reported by the checker.
        TypeExprKind::Tuple(_) | TypeExprKind::Set(_) | TypeExprKind::Exists(..) => {
            return atom(Symbol::new("?"));
        }
    };
    let operands = operands.iter().map(|it| term(it, arguments, names));
    Term::verbatim(op, head.into_iter().chain(operands))
}

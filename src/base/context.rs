//! The context of plain F<:, and its leaves for subtyping: bounds, and a limit on the search.

use super::{
    Con, Derivation, Judgement, Lattice, Plain, Relation, Shape, TypeVar, Variable, Variance, Way,
    is_ordered, join, subtype,
};
use crate::source::Symbol;
use rustc_hash::FxHashMap;

type Type = super::Type<Plain>;

/// The most work that one subtyping question may take. Full F<: is undecidable.
pub const SEARCH_LIMIT: usize = 200_000;

/// The shape of a data type.
#[derive(Clone, Debug)]
pub struct Data {
    pub parameters: Vec<(TypeVar, Variance)>,
    /// Each constructor, with the types of its fields.
    pub constructors: Vec<(Symbol, Vec<Type>)>,
    /// Whether it is in the class `Ord` when its arguments are.
    pub is_ordered: bool,
}

impl Data {
    /// Each constructor, with the types that its fields have at `arguments`.
    pub fn instance(&self, arguments: &[Type]) -> Vec<(Symbol, Vec<Type>)> {
        // Parameters are in scope only in their declaration, so no argument mentions one.
        let instance = |field: &Type| {
            let pairs = self.parameters.iter().zip(arguments);
            pairs.fold(field.clone(), |ty, ((var, _), with)| {
                ty.substitute(*var, with)
            })
        };
        (self.constructors.iter())
            .map(|(label, fields)| (*label, fields.iter().map(instance).collect()))
            .collect()
    }
}

#[derive(Debug)]
pub struct Context {
    /// The type of numerals: `Nat`, or `Int` where `Nat` is a refinement of it.
    pub number: Type,
    pub variables: FxHashMap<Variable, Type>,
    pub bounds: FxHashMap<TypeVar, Type>,
    pub data: FxHashMap<Symbol, Data>,
    pub constructors: FxHashMap<Symbol, Type>,
}

#[derive(Clone, Debug)]
pub enum Failure {
    /// The innermost pair that no rule relates.
    Mismatch(Type, Type),
    /// The search reached [`SEARCH_LIMIT`].
    Exhausted,
}

impl Context {
    pub fn new(number: Type) -> Self {
        Self {
            number,
            variables: FxHashMap::default(),
            bounds: FxHashMap::default(),
            data: FxHashMap::default(),
            constructors: FxHashMap::default(),
        }
    }

    /// Proves `sub <: sup`, and gives the derivation if `record` is set.
    pub fn subtype(
        &self,
        sub: &Type,
        sup: &Type,
        record: bool,
    ) -> Result<Option<Derivation>, Failure> {
        let mut search = Search::new(self, record);
        subtype(&mut search, sub, sup)?;
        Ok(search.premises.and_then(|mut premises| premises.pop()))
    }

    pub fn join(&self, a: &Type, b: &Type) -> Result<Type, Failure> {
        join(&mut Search::new(self, false), a, b)
    }

    pub fn is_subtype(&self, sub: &Type, sup: &Type) -> bool {
        self.subtype(sub, sup, false).is_ok()
    }

    pub fn is_ordered(&self, ty: &Type) -> bool {
        self.is_subtype(ty, &Type::ordered_class())
    }

    /// The least supertype that is not a variable, or else a variable of a class.
    pub fn expose(&self, ty: &Type) -> Type {
        let mut exposed = ty;
        while let Shape::Var(var, ()) = exposed.shape()
            && let Some(bound) = self.bounds.get(var)
            && !bound.is_ordered_class()
        {
            exposed = bound;
        }
        exposed.clone()
    }
}

/// One question, and what is left of its allowance.
pub struct Search<'c> {
    context: &'c Context,
    opened: FxHashMap<TypeVar, Type>,
    last_opened: Option<TypeVar>,
    fuel: usize,
    /// The derivations of the premises so far, when they are wanted.
    premises: Option<Vec<Derivation>>,
    /// Set while `intercept` hands the pair that it has just seen back to the rules.
    resuming: bool,
}

impl<'c> Search<'c> {
    pub fn new(context: &'c Context, record: bool) -> Self {
        Self {
            context,
            opened: FxHashMap::default(),
            last_opened: None,
            fuel: SEARCH_LIMIT,
            premises: record.then(Vec::new),
            resuming: false,
        }
    }

    fn bound(&self, var: TypeVar) -> Option<&Type> {
        self.opened.get(&var).or(self.context.bounds.get(&var))
    }

    // S-Class
    fn member(&mut self, ty: &Type, class: &Type) -> Result<(), Failure> {
        let named = |name| (self.context.data.get(&name)).is_some_and(|data| data.is_ordered);
        if !is_ordered(ty, &|var| self.bound(var), &named) {
            return Err(self.mismatch(ty, class));
        }
        if let Some(premises) = &mut self.premises {
            premises.push(Derivation {
                rule: "S-Class",
                judgement: Judgement::Subtype(ty.clone(), class.clone()),
                assumptions: Vec::new(),
                premises: Vec::new(),
            });
        }
        Ok(())
    }
}

impl Relation<Plain> for Search<'_> {
    type Error = Failure;

    fn intercept(&mut self, sub: &Type, sup: &Type) -> Option<Result<(), Failure>> {
        if std::mem::take(&mut self.resuming) {
            return None;
        }
        if self.fuel == 0 {
            return Some(Err(Failure::Exhausted));
        }
        self.fuel -= 1;
        if sup.is_ordered_class() {
            return Some(self.member(sub, sup));
        }
        let first = self.premises.as_ref()?.len();
        self.resuming = true;
        let outcome = subtype(self, sub, sup);
        let all = self.premises.as_mut()?;
        let premises = all.split_off(first);
        all.push(Derivation {
            rule: rule_name(sub, sup),
            judgement: Judgement::Subtype(sub.clone(), sup.clone()),
            assumptions: Vec::new(),
            premises,
        });
        Some(outcome)
    }

    fn indices(&mut self, _: Option<Con>, (): &(), (): &()) -> Result<(), Failure> {
        Ok(())
    }

    fn variance(&self, con: Con, argument: usize) -> Variance {
        match con {
            Con::Named(name) => self.context.data[&name].parameters[argument].1,
            _ => Variance::Covariant,
        }
    }

    fn mismatch(&mut self, sub: &Type, sup: &Type) -> Failure {
        Failure::Mismatch(sub.clone(), sup.clone())
    }

    fn promote(&self, var: TypeVar) -> Option<Type> {
        let is_proper = |ty: &&Type| *ty.shape() != Shape::Top && !ty.is_ordered_class();
        self.bound(var).filter(is_proper).cloned()
    }

    fn open_bodies(
        &mut self,
        bound: &Type,
        (x, sub): (TypeVar, &Type),
        (y, sup): (TypeVar, &Type),
    ) -> Option<(Type, Type)> {
        let size = |ty: &Type| ty.bounded_size().unwrap_or(SEARCH_LIMIT);
        self.fuel = self.fuel.saturating_sub(size(sub) + size(sup));
        let var = y.renamed();
        self.opened.insert(var, bound.clone());
        self.last_opened = Some(var);
        let opened = Type::var(var);
        Some((sub.substitute(x, &opened), sup.substitute(y, &opened)))
    }
}

impl Lattice<Plain> for Search<'_> {
    fn is_subtype(&mut self, sub: &Type, sup: &Type) -> Result<bool, Failure> {
        match subtype(self, sub, sup) {
            Ok(()) => Ok(true),
            Err(Failure::Mismatch(..)) => Ok(false),
            Err(exhausted) => Err(exhausted),
        }
    }

    fn combine_indices(&mut self, _: Con, _: Way, (): &(), (): &()) {}

    fn last_opened(&self) -> Option<TypeVar> {
        self.last_opened
    }
}

/// The name of the rule that [`subtype`] uses for a pair that it relates.
fn rule_name(sub: &Type, sup: &Type) -> &'static str {
    match (sub.shape(), sup.shape()) {
        (_, Shape::Top) => "S-Top",
        (Shape::Bot, _) => "S-Bot",
        (Shape::Var(..), _) if sub == sup => "SA-Refl-TVar",
        (Shape::Var(..), _) => "SA-Trans-TVar",
        (Shape::Con(Con::List, ..), _) => "S-List",
        (Shape::Con(_, args, ()), _) if !args.is_empty() => "S-Con",
        (Shape::Record(_), _) => "S-Rcd",
        (Shape::Variant(_), _) => "S-Variant",
        (Shape::Arrow(..), _) => "S-Arrow",
        (Shape::All(..), _) => "SA-All",
        _ => "S-Refl",
    }
}

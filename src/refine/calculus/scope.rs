//! Logical variables, the facts in force, and the opening of a type to learn what it says.

use super::view::{self, MAX_ARITY, View, view};
use super::{Checked, Checker};
use crate::base::{self, Con, Plain, Shape, TypeVar, Variable};
use crate::logic::{Sort, Term, Var};
use crate::refine::ty::{Refined, Substitution, Type};
use crate::solve::{Clause, Fact, Naming, Origin, Premises, Purpose};
use crate::source::{Span, Symbol};
use rustc_hash::FxHashMap;

/// An index that is larger than this gets a variable, since terms are shared but read as trees.
const MAX_INDEX_SIZE: u32 = 64;

/// The shape of a value, as far as formulas care: only values of one class can be compared.
pub type Class = base::Type<Plain>;

/// The outermost constructor of a class.
pub fn constructor(class: &Class) -> Option<Con> {
    match class.shape() {
        Shape::Con(con, ..) => Some(*con),
        _ => None,
    }
}

pub struct Vars {
    infos: Vec<Info>,
    /// The number of arguments of each predicate parameter of each data type.
    pub(super) arities: FxHashMap<Symbol, Vec<usize>>,
}

struct Info {
    name: Symbol,
    /// Whether it stands for one value in the context, and is not a binder within a type.
    is_open: bool,
    /// Whether it is a function that only laws mention.
    is_internal: bool,
    /// The types of a predicate's arguments.
    signature: Vec<Type>,
}

impl Default for Vars {
    /// The first variables are the parameters of predicates.
    fn default() -> Self {
        let mut vars = Self {
            infos: Vec::new(),
            arities: FxHashMap::default(),
        };
        for _ in 0..MAX_ARITY {
            vars.fresh(Symbol::new("u"), Sort::Int);
        }
        vars
    }
}

impl Vars {
    pub(super) fn len(&self) -> usize {
        self.infos.len()
    }

    pub(super) fn fresh(&mut self, name: Symbol, sort: Sort) -> Var {
        self.infos.push(Info {
            name,
            is_open: false,
            is_internal: false,
            signature: Vec::new(),
        });
        Var::new(self.infos.len() - 1, sort)
    }

    pub(super) fn value(&mut self, sort: Sort) -> Var {
        self.fresh(Symbol::new("v"), sort)
    }

    pub(super) fn predicate(&mut self, name: Symbol, signature: Vec<Type>) -> Var {
        let var = self.fresh(name, Sort::Predicate);
        self.infos[var.index()].signature = signature;
        var
    }

    pub(super) fn internal(&mut self, name: &str) -> Var {
        let var = self.fresh(Symbol::new(name), Sort::Function);
        self.infos[var.index()].is_internal = true;
        var
    }

    pub fn is_internal(&self, var: Var) -> bool {
        self.infos[var.index()].is_internal
    }

    pub(super) fn rename(&mut self, var: Var, name: Symbol) {
        self.infos[var.index()].name = name;
    }

    pub(super) fn is_open(&self, var: Var) -> bool {
        self.infos[var.index()].is_open
    }

    pub(super) fn set_open(&mut self, var: Var, is_open: bool) {
        self.infos[var.index()].is_open = is_open;
    }

    pub fn symbol(&self, var: Var) -> Symbol {
        self.infos[var.index()].name
    }

    pub fn arities(&self, data: Symbol) -> &[usize] {
        &self.arities[&data]
    }

    pub fn signature(&self, predicate: Var) -> &[Type] {
        &self.infos[predicate.index()].signature
    }
}

impl Naming for Vars {
    fn name(&self, var: Var) -> String {
        self.symbol(var).to_string()
    }
}

#[derive(Clone, PartialEq)]
pub enum Entry {
    Value(Term, Class),
    /// An argument that the later arguments of its call may have to be related to.
    Argument(Term, Class),
    Predicate(Var),
}

/// The context at one moment.
#[derive(Clone, Copy)]
pub struct Mark {
    pub premises: Premises,
    pub scope: usize,
    vars: usize,
}

impl Checker<'_> {
    pub(super) fn mark(&self) -> Mark {
        Mark {
            premises: self.premises,
            scope: self.scope.len(),
            vars: self.vars.len(),
        }
    }

    /// Forgets afterwards whatever `inside` learns.
    pub(super) fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outside = self.mark();
        let result = inside(self);
        self.premises = outside.premises;
        self.scope.truncate(outside.scope);
        result
    }

    /// Whether `var` entered the context after `mark`.
    pub(super) fn is_local(&self, var: Var, mark: Mark) -> bool {
        var.index() >= mark.vars && self.vars.is_open(var)
    }

    pub(super) fn assume(&mut self, term: Term, origin: Origin, span: Span) {
        self.premises = self.horn.assume(self.premises, Fact { term, origin, span });
    }

    pub(super) fn require(&mut self, goal: Term, purpose: Purpose, span: Span) {
        let premises = self.premises;
        self.horn.require(Clause {
            premises,
            goal,
            span,
            purpose,
        });
    }

    pub(super) fn class(&self, ty: &Type) -> Class {
        let shape = ty.skeleton().erased();
        let number = Class::atom(Con::Int);
        if self.shapes.expose(&shape) == number {
            number
        } else if shape == Class::atom(Con::Bool) && view::unboxed(ty).is_some() {
            // Its index is an integer, which no operator on booleans may be given.
            Class::new(Shape::Top)
        } else {
            shape
        }
    }

    /// A variable for some value.
    pub(super) fn ghost(&mut self, name: Symbol, sort: Sort) -> Var {
        let name = if name.as_str() == "_" {
            Symbol::new("unnamed")
        } else {
            name
        };
        let var = self.vars.fresh(name, sort);
        self.vars.set_open(var, true);
        var
    }

    /// Replaces the binders of an existential type by variables for some values.
    pub(super) fn witnesses(&mut self, binders: &[Var]) -> Substitution {
        let ghost = |var: &Var| self.ghost(self.vars.symbol(*var), var.sort());
        view::renaming(binders, &binders.iter().map(ghost).collect::<Vec<_>>())
    }

    /// `ty`, in a box if its values would have no index.
    pub(super) fn indexed(&mut self, ty: &Type) -> Type {
        if view::sort(ty).is_some() {
            return ty.clone();
        }
        let var = self.vars.value(Sort::Int);
        view::refined(var, Term::TRUE, &view::boxed(var.into(), ty))
    }

    /// Brings into the context a predicate like `model`, of which nothing is known.
    pub(super) fn arbitrary_predicate(&mut self, model: Var) -> Var {
        let predicate = self
            .vars
            .predicate(self.vars.symbol(model), self.vars.signature(model).to_vec());
        self.vars.set_open(predicate, true);
        self.scope.push(Entry::Predicate(predicate));
        predicate
    }

    /// Names a value of `ty` and assumes its refinement. Gives the type of exactly that value.
    pub(super) fn open_as(&mut self, name: Symbol, ty: &Type, span: Span) -> Type {
        match (view(ty), ty.shape()) {
            (View::Refined(var, ..), _) => {
                let (_, exact) = self.arbitrary(name, var.sort(), ty, span);
                self.open_as(name, &exact, span)
            }
            (View::Exactly(index), _) if index.size() > MAX_INDEX_SIZE => {
                let (_, exact) = self.arbitrary(name, index.sort(), ty, span);
                self.open_as(name, &exact, span)
            }
            (View::Exactly(index), Shape::Exists(_, inner)) => {
                view::boxed(index.clone(), &self.open_as(name, inner, span))
            }
            (View::Some(binders, fact, body), _) => {
                let witnesses = self.witnesses(binders);
                self.assume(witnesses.term(fact), Origin::Type, span);
                self.open_as(name, &witnesses.ty(body), span)
            }
            (View::Guarded(fact, body), _) => {
                self.assume(fact.clone(), Origin::Type, span);
                self.open_as(name, body, span)
            }
            (_, Shape::Record(fields)) => {
                let open = |(label, ty): &(Symbol, Type)| (*label, self.open_as(*label, ty, span));
                let opened = fields.iter().map(open).collect();
                ty.with_shape(Shape::Record(opened))
            }
            _ => ty.clone(),
        }
    }

    pub(super) fn open(&mut self, ty: &Type, span: Span) -> Type {
        self.open_as(Symbol::new("result"), ty, span)
    }

    /// A new variable for a value of `ty`, whose index has the given sort.
    pub(super) fn arbitrary(
        &mut self,
        name: Symbol,
        sort: Sort,
        ty: &Type,
        span: Span,
    ) -> (Var, Type) {
        let var = self.ghost(name, sort);
        let (fact, exact) = view::specialise(ty, &var.into());
        self.assume(fact, Origin::Type, span);
        self.scope.push(Entry::Value(var.into(), self.class(ty)));
        (var, exact)
    }

    pub(super) fn bind(&mut self, variable: Variable, ty: &Type, span: Span) -> Type {
        let opened = self.open_as(variable.name, ty, span);
        if let Some(index) = view::index(&opened) {
            self.scope
                .push(Entry::Value(index.clone(), self.class(&opened)));
        }
        self.variables.insert(variable, opened.clone());
        opened
    }

    /// Opens and unboxes `ty`, instantiates its predicates and promotes it to its bound, until its outermost
    /// structure shows or it is the type variable `stop`.
    pub(super) fn expose(&mut self, ty: &Type, stop: Option<TypeVar>, span: Span) -> Checked<Type> {
        let mut ty = self.open(ty, span);
        loop {
            self.work(span)?;
            let next = match (view(&ty), ty.shape()) {
                (View::AllPredicates(predicate, body), _) => {
                    self.infer_predicate(predicate, body, span)
                }
                (View::Exactly(index), Shape::Var(var, _)) if Some(*var) != stop => {
                    self.promote(*var, index, span)
                }
                (View::Exactly(_), Shape::Exists(_, inner)) => inner.clone(),
                _ => return Ok(ty),
            };
            ty = self.open(&next, span);
        }
    }

    /// The value `index` of the type `var`, as one of the bound.
    fn promote(&mut self, var: TypeVar, index: &Term, span: Span) -> Type {
        let bound = self.bounds.get(&var).filter(|ty| !ty.is_ordered_class());
        let bound = bound.cloned().unwrap_or(Type::new(Shape::Top));
        let Some(sort) = view::sort(&bound) else {
            return bound;
        };
        let own = view::decode(index, sort);
        if sort == Sort::Bool {
            self.assume(view::encode(&own).equals(index), Origin::Type, span);
        }
        let (fact, exact) = view::specialise(&bound, &own);
        self.assume(fact, Origin::Type, span);
        exact
    }

    /// Every value of a constructor or a type variable. The index of `base` is ignored.
    fn any(&mut self, base: Shape<Refined>) -> Type {
        let base = Type::new(base);
        let var = self.vars.value(view::sort(&base).unwrap_or(Sort::Int));
        view::refined(var, Term::TRUE, &base)
    }

    pub(super) fn any_of(&mut self, con: Con, arguments: Vec<Type>, predicates: Vec<Term>) -> Type {
        let index = std::iter::once(Term::int(0)).chain(predicates).collect();
        self.any(Shape::Con(con, arguments, index))
    }

    pub(super) fn any_of_var(&mut self, var: TypeVar) -> Type {
        self.any(Shape::Var(var, smallvec::smallvec![Term::int(0)]))
    }
}

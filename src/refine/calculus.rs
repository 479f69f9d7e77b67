//! Refinement checking and inference for the calculi, with abstract refinements.
//!
//! A term arrives with its shape already checked. Checking it is bidirectional and proves nothing
//! at first: it leaves Horn clauses, with unknowns where a refinement is to be inferred. They are
//! solved and verified at the end of the statement.
//!
//! Formulas know a value by its index, which is the same at every type that the value has: an
//! integer is its own, a boolean's is 0 or 1, and any other value's is some integer, in the order of
//! the values where they have one. Subtyping and instantiation may forget an index but never change it.

mod branches;
mod check;
mod data;
mod escape;
mod generalise;
mod measure;
mod scope;
mod substitute;
mod subtype;
mod template;
mod view;
mod well_formed;
mod written;

pub use scope::Vars;
pub use view::{View, parameters, unboxed, view};
pub use written::{
    Annotation, Binder, DataDeclaration, Expression, MeasureDeclaration, Predicate, Written,
};

use super::ty::Type;
use crate::base::{self, Con, Context, Plain, TypeVar, Variable};
use crate::logic::{Term, Var};
use crate::solve::{Checkpoint, Horn, Owner, Premises, Qualifier, Solution, Solver, Violation};
use crate::source::{Span, Symbol};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

/// The most terms and pairs of types that one statement may visit.
const MAX_WORK: usize = 1_000_000;

/// How often the search starts again with the candidates that its solution suggests.
const MAX_ROUNDS: usize = 4;

#[derive(Debug)]
pub struct Error {
    pub span: Span,
    pub fault: RefinementFault,
}

#[derive(Debug)]
pub enum RefinementFault {
    IllFormed(String),
    CannotInfer(&'static str),
    /// The type found and the type expected.
    Mismatch(Type, Type),
    /// In a formula: the shape found and the shape expected.
    WrongOperand(base::Type<Plain>, base::Type<Plain>),
    /// A fault of plain typing, in a place that only this checker visits or knows the type of.
    Shape(base::TypeFault),
    NoPredicateParameter(Type),
    /// With the type that was expected there, if one was.
    Unproved(Box<Violation>, Option<Type>),
    TooMuchWork,
}

type Checked<T> = Result<T, Box<Error>>;

fn fail<T>(span: Span, fault: RefinementFault) -> Checked<T> {
    Err(Box::new(Error { span, fault }))
}

fn ill_formed<T>(span: Span, message: impl Into<String>) -> Checked<T> {
    fail(span, RefinementFault::IllFormed(message.into()))
}

/// Something that the program left to inference.
#[derive(Clone, Debug)]
pub enum Inferred {
    /// The type of a function that `let` or `letrec` binds.
    Binding(Symbol, Type),
    TypeArgument(Type),
    /// What a predicate variable stands for, as a formula over [`parameters`].
    Predicate(Var, Term),
}

pub struct Checker<'s> {
    solver: &'s Solver,
    /// Answers the questions of the Horn search, which no dump should show.
    guesser: Solver,
    pub vars: Vars,
    /// The erased bounds and data types, for joins of shapes.
    shapes: Context,
    variables: FxHashMap<Variable, Type>,
    predicates: FxHashMap<Variable, Var>,
    bounds: FxHashMap<TypeVar, Type>,
    data: FxHashMap<Symbol, data::Data>,
    constructors: FxHashMap<Symbol, Type>,
    /// Whether constructors are functions of the logic, which costs time that few programs need.
    reflects_data: bool,
    reflected: FxHashMap<Symbol, measure::Reflected>,
    measures: FxHashMap<Variable, measure::Measure>,
    /// The types besides `Int` and `Bool` that formulas say something of, and so inference too.
    spoken_of: FxHashSet<Con>,
    /// A slot is for values of one constructor, or for any if it was a type variable's.
    qualifiers: IndexSet<Qualifier<Option<Con>>>,
    horn: Horn,
    premises: Premises,
    /// What an unknown that is made here may speak of.
    scope: Vec<scope::Entry>,
    statement: Statement,
}

/// What lasts for one statement.
#[derive(Default)]
struct Statement {
    work: usize,
    /// The first variable that is not a global constant.
    first_var: usize,
    unknowns: FxHashMap<Var, template::Unknown>,
    /// The numerals that the program compares with.
    constants: IndexSet<Term>,
    /// Its other numerals.
    numerals: IndexSet<Term>,
    /// The class of each variable that a formula mentions.
    classes: FxHashMap<Var, scope::Class>,
    expected: FxHashMap<Span, Type>,
    inferred: IndexMap<(Span, Option<Symbol>), Inferred>,
    /// How many enclosing functions are being generalised.
    generalising: usize,
}

impl<'s> Checker<'s> {
    pub fn new(solver: &'s Solver, reflects_data: bool) -> Self {
        Self {
            solver,
            guesser: solver.unobserved(),
            vars: Vars::default(),
            shapes: Context::new(base::Type::<Plain>::atom(Con::Int)),
            variables: FxHashMap::default(),
            predicates: FxHashMap::default(),
            bounds: FxHashMap::default(),
            data: FxHashMap::default(),
            constructors: FxHashMap::default(),
            reflects_data,
            reflected: FxHashMap::default(),
            measures: FxHashMap::default(),
            spoken_of: FxHashSet::default(),
            qualifiers: IndexSet::default(),
            horn: Horn::default(),
            premises: Premises::default(),
            scope: Vec::new(),
            statement: Statement::default(),
        }
    }

    /// The type of the term of a statement, which defines `name` if it has one, and what was
    /// inferred on the way.
    pub fn type_of(
        &mut self,
        term: &Expression,
        name: Option<Symbol>,
    ) -> Checked<(Type, Vec<(Span, Inferred)>)> {
        let ty = self.begin(|this| {
            let outside = this.mark();
            let ty = match name {
                Some(_) => this.generalised(term)?,
                None => this.synth(term)?,
            };
            this.close(&ty, outside, term.span())
        })?;
        self.release_parameters(&ty);
        let solution = self.solve(name.unwrap_or(Symbol::new("statement")), term.span())?;
        let solved = |ty: &Type| substitute::terms(ty, &|term| solution.apply(term));
        let mut inferred: Vec<_> = (self.statement.inferred.iter())
            .map(|((span, _), inferred)| {
                let inferred = match inferred {
                    Inferred::Binding(name, ty) => Inferred::Binding(*name, solved(ty)),
                    Inferred::TypeArgument(ty) => Inferred::TypeArgument(solved(ty)),
                    Inferred::Predicate(var, body) => {
                        Inferred::Predicate(*var, solution.apply(body))
                    }
                };
                (*span, inferred)
            })
            .collect();
        inferred.sort_by_key(|(span, _)| span.start);
        Ok((solved(&ty), inferred))
    }

    /// The type that the annotation of a statement stands for.
    pub fn annotation(&mut self, annotation: &Annotation, span: Span) -> Checked<Type> {
        self.begin(|this| this.well_formed(annotation, span))
    }

    /// Makes what `ty` says of `variable` a fact for all later statements.
    pub fn define(&mut self, variable: Variable, ty: &Type, span: Span) {
        self.bind(variable, ty, span);
        self.scope.clear();
    }

    pub fn bound(&mut self, var: TypeVar, bound: Type) {
        self.shapes.bounds.insert(var, bound.erased());
        self.bounds.insert(var, bound);
    }

    /// Runs the first phase of a statement, and keeps none of its facts.
    fn begin<T>(&mut self, phase: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        self.horn.roll_back(Checkpoint::default());
        self.statement = Statement {
            first_var: self.vars.len(),
            ..Statement::default()
        };
        self.scoped(phase)
    }

    fn solve(&mut self, definition: Symbol, span: Span) -> Checked<Solution> {
        let owner = Owner {
            definition,
            naming: &self.vars,
        };
        let Some(solution) = self.search(owner) else {
            return fail(span, RefinementFault::TooMuchWork);
        };
        let Err(violation) = self.horn.verify(self.solver, owner, &solution) else {
            return Ok(solution);
        };
        let span = violation.clause.span;
        let expected = self.statement.expected.get(&span);
        let expected = expected.map(|ty| substitute::terms(ty, &|term| solution.apply(term)));
        fail(span, RefinementFault::Unproved(violation, expected))
    }

    /// The first round tries few candidates, so that a large statement gets a solution at all.
    fn search(&self, owner: Owner) -> Option<Solution> {
        let mut candidates = FxHashMap::<Var, (Vec<Var>, IndexSet<Term>)>::default();
        let mut is_richer = false;
        let mut solution = self.horn.solve(&self.guesser, owner, |unknown, formals| {
            let [first, later] = [false, true].map(|all| self.candidates(unknown, formals, all));
            let own = self.statement.unknowns[&unknown].subjects(formals);
            is_richer |= later.len() > first.len();
            candidates.insert(unknown, (own.to_vec(), later.into_iter().collect()));
            first
        })?;
        for _ in 0..MAX_ROUNDS {
            let is_constant = |var: Var| var.index() < self.statement.first_var;
            for (unknown, term) in self.horn.suggestions(&solution, is_constant) {
                if let Some((own, known)) = candidates.get_mut(&unknown)
                    && term.any_var(&mut |var| own.contains(&var))
                {
                    is_richer |= known.insert(term);
                }
            }
            let all = |unknown, _: &[Var]| candidates[&unknown].1.iter().cloned().collect();
            let goes_on = std::mem::take(&mut is_richer) && solution.was_cheap();
            match goes_on.then(|| self.horn.solve(&self.guesser, owner, all)) {
                Some(Some(stronger)) => solution = stronger,
                _ => break,
            }
        }
        Some(solution)
    }

    fn work(&mut self, span: Span) -> Checked<()> {
        self.statement.work += 1;
        match self.statement.work > MAX_WORK {
            true => fail(span, RefinementFault::TooMuchWork),
            false => Ok(()),
        }
    }
}

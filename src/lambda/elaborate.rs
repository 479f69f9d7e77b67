//! Resolves names, expands abbreviations and removes derived forms.

mod terms;
mod types;

use super::ast;
use crate::base::{Shape, TypeVar, Variable};
use crate::refine::calculus::{Annotation, DataDeclaration, Expression, MeasureDeclaration};
use crate::source::{Code, Diagnostic, Name, Span, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

/// Every later pass recurses over terms and types, so their depth is bounded here.
const MAX_NESTING: usize = 10_000;

/// The most fields, arms or parameters in one place. Labels are looked up by search.
const MAX_WIDTH: usize = 1_000;

pub enum Statement {
    Evaluate(Expression),
    Define(Variable, Expression),
    Declare(Variable, Option<Annotation>),
    Abbreviate(Symbol, Annotation),
    DeclareType(TypeVar, Annotation),
    Data(DataDeclaration),
    Measure(MeasureDeclaration),
}

/// Why a statement has no result.
pub enum Stop {
    Error(Box<Diagnostic>),
    /// It uses a name whose own statement failed, and that has been reported.
    Lost,
}

impl From<Diagnostic> for Stop {
    fn from(diagnostic: Diagnostic) -> Self {
        Stop::Error(Box::new(diagnostic))
    }
}

type Elaborated<T> = Result<T, Stop>;

fn fail<T>(code: Code, span: Span, message: impl Into<String>) -> Elaborated<T> {
    Err(Diagnostic::error(code, span, message).into())
}

#[derive(Clone)]
enum Meaning {
    Value(Variable),
    Predicate(Variable),
    Measure(Variable),
    /// A type variable, or what an abbreviation stands for.
    Type(Annotation),
    Data {
        types: usize,
        predicates: usize,
    },
    Lost,
}

pub struct Elaborator {
    is_refined: bool,
    /// The meanings of each name, innermost last.
    meanings: FxHashMap<Symbol, Vec<Meaning>>,
    /// The names that binders have given a meaning, so that it can be taken back.
    locals: Vec<Symbol>,
    /// Constructors have names of their own. Each has its position, unless its declaration failed.
    constructors: FxHashMap<Symbol, Option<usize>>,
    /// Names that have stood for an opaque or a data type, which cannot be declared afterwards.
    nominal: FxHashSet<Symbol>,
    depth: usize,
    in_formula: bool,
}

impl Elaborator {
    pub fn new(is_refined: bool) -> Self {
        Self {
            is_refined,
            meanings: FxHashMap::default(),
            locals: Vec::new(),
            constructors: FxHashMap::default(),
            nominal: FxHashSet::default(),
            depth: 0,
            in_formula: false,
        }
    }

    pub fn statement(&mut self, statement: &ast::Statement) -> Elaborated<Statement> {
        Ok(match statement {
            ast::Statement::Term(term) => match &*term.kind {
                ast::TermKind::Constructor(name)
                    if !self.constructors.contains_key(&name.symbol) =>
                {
                    self.declare_type(*name, Annotation::new(Shape::Top))
                }
                _ => Statement::Evaluate(self.term(term)?),
            },
            ast::Statement::Define(name, term) => {
                let term = self.term(term)?;
                Statement::Define(self.declare_value(*name), term)
            }
            ast::Statement::Declare(name, ty) => {
                let ty = self.optional(ty.as_ref())?;
                Statement::Declare(self.declare_value(*name), ty)
            }
            ast::Statement::Abbreviate(name, ty) => {
                let ty = self.annotation(ty)?;
                let mut abbreviation = ty.clone();
                abbreviation.alias = Some(name.symbol);
                self.declare(name.symbol, Meaning::Type(abbreviation));
                Statement::Abbreviate(name.symbol, ty)
            }
            ast::Statement::Bound(name, bound) => {
                let bound = self.annotation(bound)?;
                self.declare_type(*name, bound)
            }
            ast::Statement::Data(data) => Statement::Data(self.data(data)?),
            ast::Statement::Measure(name, signature, arms) => {
                let (span, signature) = (signature.span, self.annotation(signature)?);
                let variable = Variable::top_level(name.symbol);
                self.declare(name.symbol, Meaning::Measure(variable));
                let (arms, bodies) = self.arms(arms, Self::formula)?;
                Statement::Measure(MeasureDeclaration {
                    variable,
                    signature,
                    span,
                    equations: arms.into_iter().zip(bodies).collect(),
                })
            }
        })
    }

    /// Records that the statement which was to declare `names` has failed.
    pub fn lose(&mut self, names: &[Symbol]) {
        for name in names {
            self.declare(*name, Meaning::Lost);
        }
        // Only a data declaration has several names, and the rest are its constructors.
        self.constructors
            .extend(names.iter().skip(1).map(|name| (*name, None)));
    }

    /// Whether a statement has declared `name`.
    pub fn is_declared(&self, name: Symbol) -> bool {
        self.meanings.get(&name).is_some_and(|all| !all.is_empty())
    }

    fn declare(&mut self, name: Symbol, meaning: Meaning) {
        self.meanings.insert(name, vec![meaning]);
    }

    fn declare_value(&mut self, name: Name) -> Variable {
        let variable = Variable::top_level(name.symbol);
        self.declare(name.symbol, Meaning::Value(variable));
        variable
    }

    fn declare_type(&mut self, name: Name, bound: Annotation) -> Statement {
        let var = Variable::top_level(name.symbol).into();
        self.declare(name.symbol, Meaning::Type(Annotation::var(var)));
        Statement::DeclareType(var, bound)
    }

    fn meaning(&self, name: Name) -> Elaborated<Option<Meaning>> {
        match self.meanings.get(&name.symbol).and_then(|all| all.last()) {
            Some(Meaning::Lost) => Err(Stop::Lost),
            found => Ok(found.cloned()),
        }
    }

    /// Binds `name` until the enclosing [`Self::nested`] ends.
    fn bind(&mut self, name: Name, meaning: impl FnOnce(Variable) -> Meaning) -> Variable {
        let variable = Variable::fresh(name.symbol);
        self.meanings
            .entry(name.symbol)
            .or_default()
            .push(meaning(variable));
        self.locals.push(name.symbol);
        variable
    }

    fn bind_type(&mut self, name: Name) -> TypeVar {
        self.bind(name, |var| Meaning::Type(Annotation::var(var.into())))
            .into()
    }

    /// Goes one level down, into a scope of its own.
    fn nested<T>(
        &mut self,
        span: Span,
        inside: impl FnOnce(&mut Self) -> Elaborated<T>,
    ) -> Elaborated<T> {
        if self.depth == MAX_NESTING {
            let message = format!("this is nested more than {MAX_NESTING} deep");
            return fail(
                Code::LimitExceeded,
                Span {
                    end: span.start,
                    ..span
                },
                message,
            );
        }
        let outer = self.locals.len();
        self.depth += 1;
        let result = inside(self);
        self.depth -= 1;
        for name in self.locals.drain(outer..) {
            self.meanings.entry(name).or_default().pop();
        }
        result
    }
}

/// Refuses a name that occurs twice, other than `_`.
fn distinct(what: &str, names: impl IntoIterator<Item = Name>) -> Elaborated<()> {
    let mut seen = FxHashMap::default();
    for (count, name) in names.into_iter().enumerate() {
        if count == MAX_WIDTH {
            let message = format!("there are more than {MAX_WIDTH} {what}s here");
            return fail(Code::LimitExceeded, name.span, message);
        }
        if let Some(first) = seen.insert(name.symbol, name.span)
            && name.symbol.as_str() != "_"
        {
            let message = format!("the {what} `{name}` appears twice");
            let error = Diagnostic::error(Code::Duplicate, name.span, message);
            return Err(error.also(first, "first here").into());
        }
    }
    Ok(())
}

/// The labels of `fields`, with positions for those that have none.
fn labels<T>(fields: &[ast::Field<T>], span: Span) -> Elaborated<Vec<Name>> {
    let label = |(at, (label, _)): (usize, &ast::Field<T>)| {
        label.unwrap_or_else(|| Name {
            symbol: crate::base::positional(at),
            span,
        })
    };
    let labels: Vec<_> = fields.iter().enumerate().map(label).collect();
    distinct("label", labels.iter().copied())?;
    Ok(labels)
}

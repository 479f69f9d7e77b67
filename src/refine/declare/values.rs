//! Declaring registers and top-level `let`s.

use super::{Declarer, already_declared};
use crate::base::{Con, Shape};
use crate::logic::{Op, Term, Var};
use crate::refine::check::LetType;
use crate::refine::env::{Argument, Holder, Implied, ImpliedCode, Value, Work};
use crate::refine::failure::{Checked, failure};
use crate::refine::term::{Access, Expr, Pattern, TypeExpr};
use crate::refine::ty::{Substitution, Type};
use crate::solve::{Fact, Origin};
use crate::source::{Name, Span, Symbol};

impl<'p> Declarer<'p, '_> {
    pub(super) fn add_value(&mut self, name: Name, value: Value, access: Access) -> Checked<()> {
        if let Some(earlier) = self.env.values.get(&name.symbol) {
            let what = match earlier.item {
                Value::Let { .. } => "a top-level `let`",
                Value::Register { .. } => "a register",
                Value::Member { .. } => "an enum member",
            };
            return Err(already_declared(name, what, earlier.span));
        }
        let entry = self.entry_for(value, name.span, access);
        self.env.values.insert(name.symbol, entry);
        Ok(())
    }

    pub(super) fn register(
        &mut self,
        name: Name,
        written: &TypeExpr,
        initial: Option<&'p Expr>,
    ) -> Checked<()> {
        let view = self.view();
        let ty = self.resolving(name.symbol, |resolver| resolver.resolve_type(written))?;
        let initial =
            initial.map(|it| self.set_aside(name.symbol, view, Work::Initial(ty.clone(), it)));
        let register = Value::Register {
            ty: ty.clone(),
            initial,
        };
        self.add_value(name, register, self.decl.access)?;
        if initial.is_none() {
            self.imply_default(name, ty, written.span);
        }
        Ok(())
    }

    fn imply_default(&mut self, name: Name, mut ty: Type, span: Span) {
        // Whoever gives such a register its value is believed, but cannot make a negative width.
        if self.decl.marks.initialized_elsewhere {
            let mut parts = Vec::new();
            ty.each_width(&mut |it| parts.push(Type::indexed(Con::Bits, it.clone())));
            ty = Type::new(Shape::Tuple(parts));
        }
        let default = Implied::value(ty, ImpliedCode::Default, span);
        self.imply(name.symbol, name.span.to(span), default);
    }

    /// With an annotation the value can wait. Without one, what follows needs its type now.
    pub(super) fn top_level_let(&mut self, pattern: &'p Pattern, value: &'p Expr) -> Checked<()> {
        let view = self.view();
        let mut first = None;
        pattern.each_name(&mut |name| first = first.or(Some(name.symbol)));
        let name = first.unwrap_or_else(|| Symbol::new("_"));
        let first_ghost = self.env.ghosts.len();
        let guess = self.consulting(name, |it| it.type_of_let(pattern, value))?;
        let opened = open(&guess, first_ghost, pattern.span).ok_or_else(|| {
            failure!(
                CannotInfer,
                pattern.span,
                "Keel could not confirm the type of this"
            )
        })?;
        let body = self.set_aside(name, view, Work::Let(pattern, value, guess.ty));
        for (binder, ghost) in opened.ghosts {
            self.env.fixed.insert(ghost, Holder::Let(body, binder));
        }
        self.env.facts.extend(opened.facts);
        for (symbol, argument) in guess.type_vars {
            if let Argument::Term(term) = argument {
                let clock = self.tick();
                self.env
                    .type_vars
                    .entry(symbol)
                    .or_default()
                    .push((term, clock));
            }
        }
        let mut variables = guess.variables.into_iter().zip(opened.types).enumerate();
        variables.try_for_each(|(part, (name, ty))| {
            self.add_value(name, Value::Let { ty, body, part }, self.decl.access)
        })
    }
}

/// What the environment assumes of a `let`.
struct Opened {
    /// Each variable that its type binds, and the ghost that stands for it.
    ghosts: Vec<(Var, Var)>,
    facts: Vec<Fact>,
    types: Vec<Type>,
}

/// Reads that off the one type that the kernel will hold the value to. So nothing else in the guess
/// is believed: its ghosts must be new and distinct, and its facts serve only if they say the same.
fn open(guess: &LetType, first_ghost: usize, span: Span) -> Option<Opened> {
    let (binders, constraint, body) = match guess.ty.shape() {
        Shape::Exists(binder, body) => (&binder.vars[..], &binder.constraint, body),
        _ => (&[][..], &Term::TRUE, &guess.ty),
    };
    let (mut ghosts, mut instance) = (Vec::<(Var, Var)>::new(), Substitution::default());
    for (at, &binder) in binders.iter().enumerate() {
        match *guess.witnesses.get(at)? {
            Term::Var(ghost)
                if ghost.index() >= first_ghost && ghosts.iter().all(|it| it.1 != ghost) =>
            {
                ghosts.push((binder, ghost));
                instance.terms.push((binder, ghost.into()));
            }
            _ if guess.ty.any_var(&mut |var| var == binder) => return None,
            _ => {}
        }
    }
    let Shape::Tuple(parts) = body.shape() else {
        return None;
    };
    let (term, origin) = (instance.term(constraint), Origin::Type);
    let said = Term::new(Op::And, guess.facts.iter().map(|it| it.term.clone()));
    let is_same = said == term && guess.facts.iter().all(|it| it.origin != Origin::Global);
    Some(Opened {
        ghosts,
        facts: if is_same {
            guess.facts.clone()
        } else {
            vec![Fact { term, origin, span }]
        },
        types: parts.iter().map(|it| instance.ty(it)).collect(),
    })
}

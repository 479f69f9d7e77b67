//! The kernel: checks a lowered body by the MiniSail rules, once, in the order that it runs.
//!
//! A body is accepted only if this accepts it. It believes the environment and the solver, and
//! nothing that the body says of itself. It does not search, backtrack or remember, and it imports
//! nothing from inference.
//!
//! | file | rules |
//! |---|---|
//! | this one | clauses, blocks and statements |
//! | `flow` | branches, matches and loops |
//! | `operation` | what is done with evaluated operands |
//! | `call` | calls, and values that are made from a type |
//! | `lemma` | what holds of a declaration, and spares each use a proof |
//! | `subtype` | subtyping, and opening and packing existentials |
//! | `premises` | which ghosts exist, what is known of them, and what follows |

mod call;
mod flow;
mod lemma;
mod operation;
mod premises;
mod subtype;

pub use lemma::{is_inhabited, is_subtype, open_widths};

use super::env::{Body, Env, Generics, ImpliedCode, Scheme, Work};
use super::failure::{Checked, Failure, failure, phrase};
use super::finding::Finding;
use super::lowered::{Arm, Atom, Binder, Block, Clause, Constant, Lowered, Slot, Statement, Step};
use super::report::Report;
use super::ty::{Substitution, Type};
use crate::base::{Con, Shape};
use crate::logic::Term;
use crate::solve::{Origin, Prover};
use crate::source::Span;
use premises::Premises;
use smallvec::SmallVec;

/// Adds what the kernel finds in `lowered` to `report`, which has the names of the ghosts.
/// `prover` holds the facts that the body may start from, and is left so.
pub fn check(
    lowered: &Lowered,
    body: &Body<'_>,
    env: &Env<'_>,
    prover: &mut Prover<'_>,
    report: &mut Report,
) {
    let premises = Premises::new(env, prover, std::mem::take(&mut report.ghosts), body.name);
    let mut kernel = Kernel::new(premises, &lowered.constants, &mut report.findings);
    match kernel.enter(&lowered.generics, body) {
        Ok(goal) => {
            let faults = lowered.clauses.iter().map(|it| kernel.clause(it, &goal));
            report.errors.extend(faults.filter_map(Result::err));
        }
        Err(failure) => report.errors.push(failure),
    }
    kernel.premises.retract(kernel.global_facts);
    let (ghosts, warnings) = kernel.premises.finish();
    report.ghosts = ghosts;
    report.warnings.extend(warnings);
}

/// MiniSail's Γ, of immutable values, and Δ, of mutable variables.
struct Kernel<'k, 's> {
    env: &'k Env<'k>,
    premises: Premises<'k, 's>,
    constants: &'k [Constant],
    /// The type of each slot that is in scope.
    slots: Vec<Option<Type>>,
    /// Those slots, innermost last.
    named: Vec<Slot>,
    /// No fact ever speaks of a variable: each read gives a new value of its type.
    variables: Vec<Type>,
    /// What `return` must give, where it may be used.
    result: Option<Type>,
    /// Whether every path to this point has returned, thrown or exited.
    has_left: bool,
    global_facts: usize,
    /// How many fields the current `undefined` has been unfolded to.
    unfolded: u32,
    findings: &'k mut Vec<Finding>,
}

/// What the clauses of a body take and give.
struct Goal {
    parameters: Vec<Type>,
    result: Type,
    /// It may `return`, and its caller has shown that no width of its result is negative.
    is_called: bool,
    is_mapping: bool,
}

/// How much is in scope.
#[derive(Clone, Copy)]
struct Scope {
    facts: usize,
    slots: usize,
    variables: usize,
    has_left: bool,
}

impl<'k, 's> Kernel<'k, 's> {
    fn new(
        premises: Premises<'k, 's>,
        constants: &'k [Constant],
        findings: &'k mut Vec<Finding>,
    ) -> Self {
        Self {
            env: premises.env,
            global_facts: premises.facts().len(),
            premises,
            constants,
            slots: Vec::new(),
            named: Vec::new(),
            variables: Vec::new(),
            result: None,
            has_left: false,
            unfolded: 0,
            findings,
        }
    }

    /// CHECK_DEF_FUNDEF, CHECK_DEF_LET
    fn enter(&mut self, generics: &Substitution, body: &Body<'_>) -> Checked<Goal> {
        let scheme = match &body.work {
            Work::Function(id, _)
            | Work::Clause(id, _)
            | Work::Mapping(id, _)
            | Work::Measure(id, _) => &self.env.signature(*id).scheme,
            Work::Implementation(setting, _) => {
                self.premises.admit(&setting.parameters);
                &setting.scheme
            }
            Work::Implied(implied) => &implied.scheme,
            Work::Let(_, _, ty) | Work::Initial(ty, _) => {
                return Ok(Goal {
                    parameters: Vec::new(),
                    result: ty.clone(),
                    is_called: false,
                    is_mapping: false,
                });
            }
        };
        self.generalise(scheme, generics)?;
        let is_measure = matches!(body.work, Work::Measure(..));
        let is_called = match &body.work {
            Work::Implied(implied) => matches!(implied.code, ImpliedCode::StandIn(..)),
            _ => !is_measure,
        };
        Ok(Goal {
            parameters: scheme.parameters.iter().map(|it| generics.ty(it)).collect(),
            result: match is_measure {
                true => Type::any_int(),
                false => generics.ty(&scheme.result),
            },
            is_called,
            is_mapping: matches!(body.work, Work::Mapping(..)),
        })
    }

    /// Each quantified variable becomes a new ghost, and the precondition a fact.
    fn generalise(&mut self, scheme: &Scheme, own: &Substitution) -> Checked<()> {
        let span = scheme.span;
        require_domain(&scheme.generics, own, span)?;
        for (_, term) in &own.terms {
            let Term::Var(ghost) = term else {
                return Err(malformed(span, "a quantified variable is not a ghost"));
            };
            self.premises.introduce(ghost.index(), span)?;
        }
        for (_, ty) in &own.types {
            let Shape::Var(var, _) = ty.shape() else {
                return Err(malformed(span, "a quantified type is not a variable"));
            };
            self.premises.introduce(var.id as usize, span)?;
        }
        let precondition = own.term(&scheme.generics.constraint);
        (self.premises).assume(precondition, Origin::Signature, scheme.generics.span);
        Ok(())
    }

    /// CHECK_FUNCLS_CONS. Each direction of a mapping is a function.
    fn clause(&mut self, clause: &Clause, goal: &Goal) -> Checked<()> {
        let (parameters, result) = match &goal.parameters[..] {
            [left] if goal.is_mapping && !clause.source.is_forwards => {
                (std::slice::from_ref(&goal.result), left)
            }
            parameters => (parameters, &goal.result),
        };
        let (scope, span) = (self.scope(), clause.source.pattern);
        self.result = goal.is_called.then(|| result.clone());
        self.slots.clear();
        self.slots.resize(clause.slots as usize, None);
        let mut slots = (0..).map(Slot).zip(parameters);
        let outcome = slots
            .try_for_each(|(slot, ty)| self.name(slot, ty.clone(), span))
            .and_then(|()| self.arm(&clause.arm, result));
        self.leave(scope);
        outcome.map(drop)
    }

    fn scope(&self) -> Scope {
        Scope {
            facts: self.premises.facts().len(),
            slots: self.named.len(),
            variables: self.variables.len(),
            has_left: self.has_left,
        }
    }

    /// Gives whether every path through the scope has left.
    fn leave(&mut self, scope: Scope) -> bool {
        self.premises.retract(scope.facts);
        for slot in self.named.drain(scope.slots..) {
            self.slots[slot.0 as usize] = None;
        }
        self.variables.truncate(scope.variables);
        std::mem::replace(&mut self.has_left, scope.has_left)
    }

    fn name(&mut self, slot: Slot, ty: Type, span: Span) -> Checked<()> {
        let Some(entry @ None) = self.slots.get_mut(slot.0 as usize) else {
            return Err(malformed(span, "a value is named twice"));
        };
        *entry = Some(ty);
        self.named.push(slot);
        Ok(())
    }

    /// INFER_V_VAR, and the INFER_V rules of literals.
    fn atom(&self, atom: Atom, span: Span) -> Checked<Type> {
        let ty = match atom {
            Atom::Unit => Some(Type::unit()),
            Atom::Slot(slot) => self.slots.get(slot.0 as usize).cloned().flatten(),
            Atom::Constant(at) => self.constants.get(at as usize).map(|it| match it {
                Constant::Literal(literal) => self.env.literal_type(literal),
                Constant::Member(enumeration, _) => Type::atom(Con::Named(*enumeration)),
            }),
        };
        ty.ok_or_else(|| malformed(span, "a value is used where it is not in scope"))
    }

    /// CHECK_PEXP_WHEN: what the tests establish is known in their own arm only.
    /// Gives whether every path through it has left.
    fn arm(&mut self, arm: &Arm, expected: &Type) -> Checked<bool> {
        let scope = self.scope();
        self.statements(&arm.tests)?;
        self.variables.truncate(scope.variables);
        self.block(&arm.body, expected)?;
        Ok(self.leave(scope))
    }

    /// CHECK_E_SEQ_SINGLE, CHECK_E_SUBTYPE. The caller ends the scope.
    fn block(&mut self, block: &Block, expected: &Type) -> Checked<()> {
        let found = self.value_of(block)?;
        self.premises.subtype(&found, expected, block.span)
    }

    fn value_of(&mut self, block: &Block) -> Checked<Type> {
        self.statements(&block.statements)?;
        self.atom(block.result, block.span)
    }

    /// CHECK_E_SEQ_CONS, CHECK_E_LET, LETBIND_INFER
    fn statements(&mut self, statements: &[Statement]) -> Checked<()> {
        for statement in statements {
            let span = statement.span;
            let ty = self.step(&statement.step, span)?;
            let ty = match &statement.binder {
                Binder::None => ty,
                Binder::Open(ghosts) => self.premises.open_to(&ty, ghosts.clone(), span)?,
                Binder::Define(ghost) => self.premises.define(&ty, *ghost, span)?,
            };
            if let Some(slot) = statement.target {
                self.name(slot, ty, span)?;
            }
        }
        Ok(())
    }

    fn step(&mut self, step: &Step, span: Span) -> Checked<Type> {
        match step {
            Step::Apply(operation, operands) => {
                let mut types = SmallVec::<[Type; 4]>::new();
                for operand in operands {
                    types.push(self.atom(*operand, span)?);
                }
                self.operation(operation, &types, span)
            }
            // LETBIND_CHECK
            Step::Block(block) => {
                let ((block, ty), scope) = (&**block, self.scope());
                self.premises.require_formed(ty, span)?;
                self.block(block, ty)?;
                self.has_left = self.leave(scope);
                Ok(ty.clone())
            }
            Step::If(choice) => self.choice(choice, span),
            Step::Match(matching) => self.matching(matching, span),
            Step::Loop(looping) => self.conditional_loop(looping).map(|()| Type::unit()),
            Step::For(looping) => self.counted_loop(looping, span).map(|()| Type::unit()),
        }
    }
}

/// An instance must replace each variable of `generics` by something of its sort, and no other.
fn require_domain(generics: &Generics, instance: &Substitution, span: Span) -> Checked<()> {
    let is_exact = generics.parameters.len() == instance.terms.len() + instance.types.len()
        && (generics.vars()).all(|it| instance.term_for(it).map(Term::sort) == Some(it.sort()))
        && (generics.type_vars()).all(|it| instance.type_for(it).is_some());
    match is_exact {
        true => Ok(()),
        false => Err(malformed(
            span,
            "an instantiation does not suit its signature",
        )),
    }
}

/// No source program should lead here: the fault lies in inference or in lowering.
fn malformed(span: Span, what: &'static str) -> Failure {
    failure!(CannotInfer, span, "Keel could not confirm the type of this")
        .also(span, phrase!(what))
        .help(phrase!(
            "give its parts names and types with `let`, and please report this"
        ))
}

//! Applying one function: finding its quantified variables, and proving its precondition.

use super::Inference;
use super::operand::{Operand, Source};
use crate::base::{Con, Shape, Variance};
use crate::logic::{MAX_EXPONENT, Op, Term};
use crate::refine::env::{FunctionId, Parameter, Role, Scheme, Signature};
use crate::refine::failure::{Checked, Failure, Problem, failure, phrase};
use crate::refine::guess::{Effort, Goals};
use crate::refine::known;
use crate::refine::lowered::{Call, Operation};
use crate::refine::resolve::require_small;
use crate::refine::term::{Expr, ExprKind, Literal};
use crate::refine::ty::Type;
use crate::refine::typed::Typed;
use crate::refine::typed::{self, ExprId};
use crate::solve::{Origin, Purpose};
use crate::source::{Span, Symbol};
use smallvec::SmallVec;

/// A larger index is given a name, so that terms cannot double from one `let` to the next.
const MAX_INDEX_SIZE: u32 = 200;

/// Where and how a call is written.
#[derive(Clone, Copy)]
pub struct CallSite {
    pub span: Span,
    /// With square brackets, so that its precondition is a bounds check.
    pub is_indexing: bool,
}

impl CallSite {
    pub fn of(call: &Expr) -> Self {
        let is_indexing = match &call.kind {
            ExprKind::Call(name, _) => {
                name.span == call.span
                    && matches!(
                        name.symbol.as_str(),
                        known::VECTOR_SUBRANGE | known::VECTOR_UPDATE_SUBRANGE
                    )
            }
            kind => matches!(kind, ExprKind::Index(_) | ExprKind::Update(_)),
        };
        Self {
            span: call.span,
            is_indexing,
        }
    }
}

/// How the operands of a call meet a function's parameters.
pub enum Passing<'a> {
    /// One for one, after so many implicit parameters.
    Each {
        parameters: &'a [Type],
        implicits: usize,
    },
    /// All together, as one tuple.
    Tupled,
}

impl<'a> Passing<'a> {
    /// Those that meet the operands one for one.
    pub fn parameters(self) -> &'a [Type] {
        match self {
            Self::Each { parameters, .. } => parameters,
            Self::Tupled => &[],
        }
    }

    pub fn of(signature: &'a Signature<'_>, operands: &[Operand<'_>]) -> Option<Self> {
        let Scheme {
            parameters,
            implicits,
            ..
        } = &signature.scheme;
        let takes_tuple = matches!(
            signature.role,
            Role::Constructor { .. } | Role::Direction { test: false, .. }
        );
        let is_unit = |operand: &Operand<'_>| {
            matches!(
                operand.source,
                Source::Expr(Expr {
                    kind: ExprKind::Literal(Literal::Unit),
                    ..
                })
            )
        };
        match operands {
            [only] if *implicits == parameters.len() && is_unit(only) => Some(Self::Each {
                parameters: &[],
                implicits: *implicits,
            }),
            _ if operands.len() == parameters.len() => Some(Self::Each {
                parameters,
                implicits: 0,
            }),
            _ if takes_tuple => match parameters[0].shape() {
                Shape::Tuple(parts) => (parts.len() == operands.len()).then_some(Self::Each {
                    parameters: parts,
                    implicits: 0,
                }),
                _ => (parameters[0].con().is_none()).then_some(Self::Tupled),
            },
            _ if operands.len() + implicits == parameters.len() => Some(Self::Each {
                parameters: &parameters[*implicits..],
                implicits: *implicits,
            }),
            _ => None,
        }
    }
}

/// Something with quantified variables that operands and an expected type determine.
pub struct Application<'a> {
    pub name: Symbol,
    pub span: Span,
    /// Where its type was written.
    pub declared: Span,
    pub parameters: &'a [Type],
    pub constraint: &'a Term,
    pub result: &'a Type,
    pub expected: Option<&'a Type>,
}

impl Inference<'_, '_> {
    /// Tries one candidate.
    pub(super) fn apply(
        &mut self,
        call: CallSite,
        id: FunctionId,
        operands: &mut [Operand<'_>],
        expected: Option<&Type>,
    ) -> Checked<Typed> {
        let signature = self.env.signature(id);
        let scheme = &signature.scheme;
        let passing = Passing::of(signature, operands)
            .ok_or_else(|| wrong_count(signature, operands.len(), call.span))?;
        let mut application = Application {
            name: self.env.written_name(id),
            span: call.span,
            declared: scheme.span,
            parameters: &scheme.parameters,
            constraint: &scheme.generics.constraint,
            result: &scheme.result,
            expected,
        };
        let mut goals = Goals::of(&scheme.generics);
        let (implicits, mut arguments) = match passing {
            Passing::Each {
                parameters,
                implicits,
            } => {
                application.parameters = parameters;
                let operands = &mut operands[..parameters.len()];
                (
                    implicits,
                    self.instantiate(&application, &mut goals, operands)?,
                )
            }
            Passing::Tupled => {
                let parts: Vec<&Expr> = operands.iter().filter_map(Operand::expr).collect();
                let whole = self.instantiate(
                    &application,
                    &mut goals,
                    &mut [Operand {
                        source: Source::Tuple(&parts),
                        found: None,
                    }],
                )?;
                (0, whole)
            }
        };
        self.require_solved(&scheme.generics.parameters, &goals, &application)?;
        let solution = goals.solution;
        let purpose = if *application.constraint != Term::TRUE && call.is_indexing {
            Purpose::Bounds
        } else {
            Purpose::Precondition(application.name)
        };
        self.reasoner
            .prove_instance(application.constraint, &solution, purpose, call.span)
            .map_err(|failure| {
                failure.also(
                    scheme.generics.span,
                    phrase!("required by `{}`", application.name),
                )
            })?;

        for (at, ty) in scheme.parameters[..implicits].iter().enumerate() {
            let value = ty.value().map_or(Term::FALSE, |it| solution.term(it));
            arguments.insert(at, self.run_time().compute(&value, call.span)?);
        }
        if arguments.len() != scheme.parameters.len() {
            let parts = std::mem::take(&mut arguments);
            arguments.push(self.tree.apply(Operation::Tuple, parts, call.span));
        }
        let ty = solution.ty(&scheme.result);
        self.observe_call(call.span, id, &solution, implicits);
        let mut resolved = Call::new(id, solution);
        resolved.is_indexing = call.is_indexing;
        let applied = typed::ExprKind::Apply(Operation::Call(resolved), arguments);
        let applied = self.tree.add(applied, call.span);
        let value = self.name_large_index(Typed { ty, id: applied }, call.span);
        let result = &value.ty;
        require_small(result, call.span)?;
        if let Some((Op::Mul, [Term::Int(_), Term::Int(_)])) =
            result.index_of(Con::Int).and_then(Term::as_node)
        {
            let limit = 4 * MAX_EXPONENT as usize;
            return Err(failure!(
                LimitExceeded,
                call.span,
                "this constant has more than {} bits",
                limit
            )
            .settled());
        }
        if let Some(expected) = expected {
            self.reasoner.subsume(result, expected, call.span)?;
        }
        self.note_callee(id, call.span);
        Ok(value)
    }

    /// Passes each operand to its parameter. No order suits every function, so an operand that
    /// needs a variable not yet found waits for the others.
    pub(super) fn instantiate(
        &mut self,
        application: &Application<'_>,
        goals: &mut Goals,
        operands: &mut [Operand<'_>],
    ) -> Checked<typed::Operands> {
        // A register's content is invariant, so only the operand can say what it is.
        let hint_types = !goals.type_vars.is_empty()
            && !application
                .parameters
                .iter()
                .any(|ty| self.env.holds_register(ty));
        let learn = |goals: &mut Goals, effort| {
            if let Some(expected) = application.expected {
                goals.take_hint(application.result, expected, effort, hint_types);
            }
            goals.follow_equations(application.constraint);
        };
        learn(goals, Effort::Simple);
        let first_ghost = self.reasoner.next_ghost();
        let mut passed: SmallVec<[Option<ExprId>; 4]> = smallvec::smallvec![None; operands.len()];
        let progress = |passed: &[Option<ExprId>], goals: &Goals| {
            passed.iter().flatten().count()
                + goals.solution.terms.len()
                + goals.solution.types.len()
        };
        loop {
            let before = progress(&passed, goals);
            let mut obstacle: Option<Failure> = None;
            for at in 0..operands.len() {
                if passed[at].is_some() {
                    continue;
                }
                let parameter = &application.parameters[at];
                let blame = |failure| blame_parameter(failure, application, &operands[at]);
                if !goals.open_in(parameter) {
                    let expected = goals.solution.ty(parameter);
                    let id = if passed[at..].iter().any(Option::is_some) {
                        self.pass_before(&operands[at..], &expected, first_ghost)
                    } else {
                        self.pass_known(&operands[at], &expected)
                    };
                    passed[at] = Some(id.map_err(blame)?);
                } else if let Err(failure) = (self.pass_open(&mut operands[at], parameter, goals))
                    .map(|id| passed[at] = Some(id))
                {
                    if failure.is_settled {
                        return Err(failure);
                    }

                    if obstacle
                        .as_ref()
                        .is_none_or(|earlier| earlier.wants_context() && !failure.wants_context())
                    {
                        obstacle = Some(blame_parameter(failure, application, &operands[at]));
                    }
                }
            }
            learn(goals, Effort::Full);
            match obstacle {
                None => return Ok(passed.into_iter().flatten().collect()),
                Some(failure) if progress(&passed, goals) == before => return Err(failure),
                Some(_) => {}
            }
        }
    }

    /// An operand whose parameter is fully known.
    fn pass_known(&mut self, operand: &Operand<'_>, expected: &Type) -> Checked<ExprId> {
        let Some(Ok(found)) = &operand.found else {
            return self.check_operand(operand, expected);
        };
        let mark = self.mark();
        self.replay(found);
        let outcome = self
            .reasoner
            .subsume(&found.value.ty, expected, operand.span());
        self.leave(mark);
        if outcome.is_err() && operand.is_flexible() {
            self.notes.truncate(mark.notes);
            return self.check_operand(operand, expected);
        }
        outcome.map(|()| found.value.id)
    }

    /// The first of `operands`, which has waited for later ones. It runs before them, when their
    /// ghosts do not exist yet. So it gets a type without those if it can, and is otherwise built late.
    fn pass_before(
        &mut self,
        operands: &[Operand<'_>],
        expected: &Type,
        first_ghost: usize,
    ) -> Checked<ExprId> {
        let found = operands[1..]
            .iter()
            .filter_map(|it| it.found.as_ref()?.as_ref().ok());
        let first = found.fold(first_ghost, |first, it| first.min(it.first_ghost));
        let is_later = |ty: &Type| {
            let mut is_later = false;
            ty.each_free_var(&mut |var| is_later |= var.index() >= first);
            is_later
        };
        let operand = &operands[0];
        if !is_later(expected) {
            return self.pass_known(operand, expected);
        }
        let narrow = self.emptied(expected, &is_later);
        if !is_later(&narrow)
            && operand.known_type().is_none()
            && let Ok(id) = self.attempt(|this| this.pass_known(operand, &narrow))
        {
            return Ok(id);
        }
        let id = self.pass_known(operand, expected)?;
        Ok(self.tree.add(typed::ExprKind::Late(id), operand.span()))
    }

    /// A subtype of `ty`, with no value for the type arguments that are `unwanted`.
    fn emptied(&self, ty: &Type, unwanted: &impl Fn(&Type) -> bool) -> Type {
        let Shape::Con(con, arguments, index) = ty.shape() else {
            return ty.clone();
        };
        let empty = |(at, it): (usize, &Type)| {
            if unwanted(it) && self.env.variance(*con, at) == Variance::Covariant {
                Type::new(Shape::Bot)
            } else {
                it.clone()
            }
        };
        let arguments = arguments.iter().enumerate().map(empty).collect();
        Type::new(Shape::Con(*con, arguments, index.clone()))
    }

    /// An operand that must say what some variables of its parameter are.
    fn pass_open(
        &mut self,
        operand: &mut Operand<'_>,
        parameter: &Type,
        goals: &mut Goals,
    ) -> Checked<ExprId> {
        let found = self.synth_in_turn(operand)?;
        self.attempt(|this| {
            this.replay(&found);
            let opened = this.open_value(&found.value, operand.expr());
            match this
                .reasoner
                .unify(&opened.ty, parameter, goals, operand.span())
            {
                Ok(()) => Ok(opened.id),
                Err(mut failure) => {
                    if let Problem::Mismatch { found: shown, .. } = &mut failure.problem {
                        *shown = found.value.ty.clone();
                    }
                    Err(failure)
                }
            }
        })
    }

    pub(super) fn require_solved(
        &self,
        parameters: &[Parameter],
        goals: &Goals,
        application: &Application<'_>,
    ) -> Checked<()> {
        let open = parameters.iter().find_map(|parameter| match *parameter {
            Parameter::Term(var) => goals.is_open(var).then(|| self.reasoner.ghost(var).name),
            Parameter::Type(var) => goals.is_open_type(var).then_some(var.name),
        });
        let Some(variable) = open else { return Ok(()) };
        if let Some(expected) = application
            .expected
            .filter(|expected| expected.clashes_with(application.result))
        {
            let (found, expected) = (goals.solution.ty(application.result), expected.clone());
            return Err(Failure::new(
                application.span,
                Problem::Mismatch {
                    found,
                    expected,
                    unproved: None,
                },
            ));
        }
        Err(failure!(
            CannotInfer,
            application.span,
            "cannot tell what `{}` is in this use of `{}`",
            variable,
            application.name
        )
        .also(
            application.declared,
            phrase!("`{}` is declared here", variable),
        )
        .help(phrase!(
            "say what type the result has, as in `(... : TYPE)`"
        )))
    }

    fn name_large_index(&mut self, value: Typed, span: Span) -> Typed {
        match value.ty.shape() {
            Shape::Con(con, types, index)
                if index.len() == 1 && index[0].size() > MAX_INDEX_SIZE =>
            {
                let ghost = self.reasoner.fresh_result(index[0].sort(), span);
                self.reasoner.assume(
                    Term::from(ghost).equals(&index[0]),
                    Origin::Definition,
                    span,
                );
                Typed {
                    ty: Type::new(Shape::Con(*con, types.clone(), [ghost.into()].into())),
                    id: self.tree.define(value.id, ghost),
                }
            }
            _ => value,
        }
    }
}

/// Says who expected the type that an operand does not have.
fn blame_parameter(
    failure: Failure,
    application: &Application<'_>,
    operand: &Operand<'_>,
) -> Failure {
    if failure.span == operand.span()
        && matches!(failure.problem, Problem::Mismatch { .. })
        && application.declared != application.span
    {
        return failure.also(
            application.declared,
            phrase!("expected because of the type of `{}`", application.name),
        );
    }
    failure
}

pub(super) fn wrong_count(signature: &Signature<'_>, given: usize, span: Span) -> Failure {
    let scheme = &signature.scheme;
    let wanted = match (signature.role, scheme.parameters[0].shape()) {
        (Role::Constructor { .. } | Role::Direction { .. }, Shape::Tuple(parts)) => parts.len(),
        _ => scheme.parameters.len() - scheme.implicits,
    };
    failure!(
        ArgumentCount,
        span,
        "`{}` takes {} argument(s), but is given {}",
        signature.name,
        wanted,
        given
    )
    .also(
        scheme.span,
        phrase!("`{}` is declared here", signature.name),
    )
}

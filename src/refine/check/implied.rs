//! Writing out the code that a declaration implies.

use super::Inference;
use super::body::one_way;
use crate::base::{Con, Shape};
use crate::logic::{Sort, Term};
use crate::refine::env::{FunctionId, Implied, ImpliedCode, Role};
use crate::refine::failure::{Checked, Problem, failure, phrase};
use crate::refine::guess::{self, Goals};
use crate::refine::known;
use crate::refine::lowered::{Call, Operation};
use crate::refine::term::Literal;
use crate::refine::ty::{Substitution, Type};
use crate::refine::typed::{self, ExprId, ExprKind, Level, Operands, Packed, PatternKind, Typed};
use crate::solve::Purpose;
use crate::source::{Code, Span, Symbol};

impl Inference<'_, '_> {
    pub(super) fn check_implied(&mut self, implied: &Implied, span: Span) -> Checked<()> {
        let (parameter, result) = self.enter_scheme(&implied.scheme);
        let (parameter, opens) = self.reasoner.open_to(&parameter, span);
        let argument = Typed {
            ty: parameter,
            id: self.tree.add(ExprKind::Local(Level(0)), span),
        };
        let body = match &implied.code {
            ImpliedCode::Default => self.default_of(&result, implied.scheme.span)?,
            ImpliedCode::Slices(slices) => self.slices_of(&argument, slices, span)?,
            ImpliedCode::Claim(term, instance, purpose) => {
                let proof = self.reasoner.prove_instance(term, instance, *purpose, span);
                proof.map_err(|failure| match purpose {
                    Purpose::Requested => failure.help(phrase!(
                        "a `constraint` is assumed only of abstract types; give the `let` a type that says this"
                    )),
                    _ => failure,
                })?;
                self.tree.literal(Literal::Unit, span)
            }
            ImpliedCode::StandIn(callee, name) => {
                let call = self.call_with(*callee, argument, Some(&result), span);
                let label = phrase!("`{}` is declared here", name);
                call.map_err(|failure| failure.also(implied.scheme.span, label))?
            }
            ImpliedCode::Entry(callee) => {
                let id = self.tree.literal(Literal::Unit, span);
                let call = self.call_with(
                    *callee,
                    Typed {
                        ty: Type::unit(),
                        id,
                    },
                    None,
                    span,
                )?;
                let block = ExprKind::Block(vec![typed::Statement::Do(call)], None);
                self.tree.add(block, span)
            }
        };
        let kind = PatternKind::Variable(Level(0));
        self.tree.clauses.push(typed::Clause {
            parameters: vec![0..0; implied.scheme.parameters.len()],
            arm: typed::Arm {
                pattern: typed::Pattern { opens, kind, span },
                guard: None,
                body,
            },
            source: one_way(span, span, span),
        });
        Ok(())
    }

    fn default_of(&mut self, ty: &Type, span: Span) -> Checked<ExprId> {
        let is_option = ty.con() == Some(Con::Named(Symbol::new(known::OPTION)));
        let none = is_option.then(|| self.env.functions.get(&Symbol::new(known::NONE)));
        let made = match none.flatten() {
            Some(&none) => self.none_of(none, ty, span),
            None => self.run_time().default(ty, span),
        };
        made.map_err(|mut failure| {
            let register = self.reasoner.definition;
            if matches!(failure.problem, Problem::Rule(Code::BadUndefined, _)) {
                let text = phrase!(
                    "the register `{}` needs an initial value, because `{}` has no `undefined` one",
                    register,
                    ty
                );
                failure.problem = Problem::Rule(Code::BadUndefined, text);
            } else if is_option {
                let help = phrase!(
                    "`{}` starts as `None()`, unless it has an initial value",
                    register
                );
                failure.help = Some(help);
            }
            failure
        })
    }

    /// `None()` holds nothing, so any witnesses that meet an existential's constraint will do.
    fn none_of(&mut self, none: FunctionId, ty: &Type, span: Span) -> Checked<ExprId> {
        let Shape::Exists(ghosts, body) = ty.shape() else {
            let id = self.tree.literal(Literal::Unit, span);
            return self.call_with(
                none,
                Typed {
                    ty: Type::unit(),
                    id,
                },
                Some(ty),
                span,
            );
        };
        let guesses = guess::witnesses(ghosts, body, &Type::unit()).into_iter();
        let guesses = guesses.map(|values| Substitution {
            terms: ghosts.vars.iter().copied().zip(values).collect(),
            types: Vec::new(),
        });
        let chosen = self.first_to_meet(
            &ghosts.constraint,
            guesses.collect(),
            Purpose::Refinement,
            span,
        )?;
        let value = self.none_of(none, &chosen.ty(body), span)?;
        let witnesses = chosen.terms.into_iter().map(|it| it.1).collect();
        Ok(self.tree.pack(
            value,
            Packed {
                ty: ty.clone(),
                witnesses,
            },
        ))
    }

    fn slices_of(
        &mut self,
        whole: &Typed,
        slices: &[(Term, Term, Span)],
        span: Span,
    ) -> Checked<ExprId> {
        let mut pieces = Operands::new();
        for (first, last, span) in slices {
            let (low, high) = self.env.in_order(self.view, first, last, *span)?;
            let length = self.part_length(&whole.ty, None, *span)?;
            self.reasoner.prove_slice(low, high, &length, *span)?;
            let first = self.run_time().compute(first, *span)?;
            let last = self.run_time().compute(last, *span)?;
            pieces.push(
                self.tree
                    .apply(Operation::Slice, [whole.id, first, last], *span),
            );
        }
        Ok(match pieces[..] {
            [only] => only,
            _ => self.tree.apply(Operation::Concat, pieces, span),
        })
    }

    /// A call with all its arguments as one value. A quantified variable that neither that nor the
    /// result determines may be anything that meets the precondition.
    fn call_with(
        &mut self,
        callee: FunctionId,
        argument: Typed,
        result: Option<&Type>,
        span: Span,
    ) -> Checked<ExprId> {
        let callee = match self.env.signature(callee).role {
            Role::Mapping { forwards, .. } => forwards,
            _ => callee,
        };
        let scheme = &self.env.signature(callee).scheme;
        let (parameter, arguments) = match &scheme.parameters[..] {
            [only] => (only.clone(), vec![argument.id]),
            several => {
                let part = |at| self.tree.apply(Operation::Project(at), [argument.id], span);
                let parts = (0..several.len() as u32).map(part).collect();
                (Type::new(Shape::Tuple(several.to_vec())), parts)
            }
        };
        let mut goals = Goals::of(&scheme.generics);
        self.reasoner
            .unify(&argument.ty, &parameter, &mut goals, span)?;
        if let Some(result) = result {
            self.reasoner
                .unify(&scheme.result, result, &mut goals, span)?;
        }
        let constraint = &scheme.generics.constraint;
        goals.follow_equations(constraint);
        let purpose = Purpose::Precondition(self.env.written_name(callee));
        goals.solution =
            self.first_to_meet(constraint, goals.completions(constraint), purpose, span)?;
        for var in scheme.generics.vars() {
            let any = if var.sort() == Sort::Int {
                Term::int(0)
            } else {
                Term::FALSE
            };
            goals
                .solution
                .terms
                .extend(goals.is_open(var).then_some((var, any)));
        }
        for var in scheme.generics.type_vars() {
            goals
                .solution
                .types
                .extend(goals.is_open_type(var).then(|| (var, Type::unit())));
        }
        let call = Operation::Call(Call::new(callee, goals.solution));
        Ok(self.tree.apply(call, arguments, span))
    }

    /// The first of the guesses under which `goal` is proved.
    fn first_to_meet(
        &mut self,
        goal: &Term,
        mut guesses: Vec<Substitution>,
        purpose: Purpose,
        span: Span,
    ) -> Checked<Substitution> {
        if let [only] = &guesses[..] {
            self.reasoner.prove_instance(goal, only, purpose, span)?;
            return Ok(guesses.remove(0));
        }
        let met =
            (guesses.into_iter()).find(|it| self.reasoner.holds(&it.term(goal), purpose, span));
        met.ok_or_else(|| {
            failure!(
                UnprovedConstraint,
                span,
                "cannot find values for which `{}` holds",
                goal
            )
        })
    }
}

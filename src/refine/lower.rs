//! From what inference chose to the lowered form. This is where the order of evaluation is set.
//!
//! It knows no types but those that it is handed, and proves nothing.

mod late;
mod pattern;
mod place;

use super::env::Env;
use super::lowered::{
    Arm, Atom, Binder, Block, Cell, Clause, Constant, For, If, Loop, Lowered, Match, Operands,
    Operation, Otherwise, Slot, Statement, Step, Test,
};
use super::term::Literal;
use super::ty::Type;
use super::typed::{self, ExprId, ExprKind, Level, Tree};
use crate::source::Span;

pub fn lower(tree: &Tree, env: &Env<'_>) -> Lowered {
    let mut lowering = Lowering {
        tree,
        env,
        statements: Vec::new(),
        constants: Vec::with_capacity(tree.size() / 2),
        locals: Vec::new(),
        depth: Depth::default(),
        most_slots: 0,
        matched: Atom::Unit,
    };
    let clauses = tree.clauses.iter().map(|it| lowering.clause(it)).collect();
    Lowered {
        generics: tree.generics.clone(),
        constants: lowering.constants,
        clauses,
    }
}

#[derive(Clone, Copy)]
enum Local {
    Value(Atom),
    /// A variable that narrows another passes each write on to it.
    Variable {
        number: u32,
        narrows: Option<Level>,
    },
}

/// How much is in scope.
#[derive(Clone, Copy, Default)]
struct Depth {
    slots: u32,
    variables: u32,
    openings: u32,
}

struct Lowering<'a> {
    tree: &'a Tree,
    env: &'a Env<'a>,
    /// Those of the unfinished blocks, outermost first.
    statements: Vec<Statement>,
    constants: Vec<Constant>,
    /// By level.
    locals: Vec<Local>,
    depth: Depth,
    most_slots: u32,
    matched: Atom,
}

impl Lowering<'_> {
    fn clause(&mut self, clause: &typed::Clause) -> Clause {
        (self.depth, self.most_slots) = (Depth::default(), 0);
        let slots: Operands = clause
            .parameters
            .iter()
            .map(|_| self.slot().into())
            .collect();
        let arm = self.arm(&clause.arm, |this| {
            let span = clause.source.pattern;
            let pairs = slots.iter().zip(&clause.parameters);
            let open = |(slot, ghosts): (&Atom, _)| this.open(*slot, ghosts, span);
            pairs.map(open).collect()
        });
        Clause {
            arm,
            slots: self.most_slots,
            source: clause.source,
        }
    }

    /// `values` are matched as one tuple, if there are several.
    fn arm(&mut self, arm: &typed::Arm, values: impl FnOnce(&mut Self) -> Operands) -> Arm {
        let (first, depth) = (self.statements.len(), self.depth);
        let values = values(self);
        self.match_all(&arm.pattern, &values, Otherwise::NextArm);
        if let Some(guard) = arm.guard {
            let holds = self.expr(guard);
            let test = Operation::Test(Test::True, Otherwise::NextArm);
            self.perform(test, [holds], self.tree[guard].span);
        }
        let tests = self.statements.split_off(first);
        self.depth.variables = depth.variables;
        let body = self.block(arm.body);
        self.depth = depth;
        Arm { tests, body }
    }

    fn slot(&mut self) -> Slot {
        self.depth.slots += 1;
        self.most_slots = self.most_slots.max(self.depth.slots);
        Slot(self.depth.slots - 1)
    }

    fn name(&mut self, step: Step, span: Span) -> Atom {
        let target = self.slot();
        self.push(Some(target), step, span);
        target.into()
    }

    fn push(&mut self, target: Option<Slot>, step: Step, span: Span) {
        self.statements.push(Statement {
            target,
            binder: Binder::None,
            step,
            span,
        });
    }

    fn apply<const N: usize>(&mut self, op: Operation, operands: [Atom; N], span: Span) -> Atom {
        self.name(Step::Apply(op, Operands::from_slice(&operands)), span)
    }

    /// An operation whose value is `()`.
    fn perform<const N: usize>(&mut self, op: Operation, operands: [Atom; N], span: Span) {
        self.push(None, Step::Apply(op, Operands::from_slice(&operands)), span);
    }

    fn constant(&mut self, constant: &Constant) -> Atom {
        if let Constant::Literal(Literal::Unit) = constant {
            return Atom::Unit;
        }
        self.constants.push(constant.clone());
        Atom::Constant(self.constants.len() as u32 - 1)
    }

    fn bind_local(&mut self, Level(level): Level, local: Local) {
        let level = level as usize;
        if self.locals.len() <= level {
            self.locals.resize(level + 1, local);
        }
        self.locals[level] = local;
    }

    fn local(&self, Level(level): Level) -> Local {
        self.locals[level as usize]
    }

    fn open(&mut self, value: Atom, ghosts: &std::ops::Range<u32>, span: Span) -> Atom {
        match ghosts.is_empty() {
            true => value,
            false => self.bind(value, 0, Binder::Open(ghosts.clone()), span),
        }
    }

    /// Puts `binder` on the statement that gave `value`, if that is the last and came after `first`.
    fn bind(&mut self, value: Atom, first: usize, binder: Binder, span: Span) -> Atom {
        let last = self.statements[first..].last();
        let is_own = last.is_some_and(|it| {
            it.target.map(Atom::from) == Some(value) && matches!(it.binder, Binder::None)
        });
        let value = match is_own {
            true => value,
            false => self.apply(Operation::Copy, [value], span),
        };
        if let Some(statement) = self.statements.last_mut() {
            statement.binder = binder;
        }
        self.depth.openings += 1;
        value
    }

    fn block(&mut self, id: ExprId) -> Block {
        let (first, depth) = (self.statements.len(), self.depth);
        let result = self.expr(id);
        self.end_block(first, depth, result, id)
    }

    fn end_block(&mut self, first: usize, depth: Depth, result: Atom, id: ExprId) -> Block {
        self.depth = depth;
        let last = match self.tree[id].kind {
            ExprKind::Block(_, Some(last)) => last,
            _ => id,
        };
        Block {
            statements: self.statements.split_off(first),
            result,
            span: self.tree[last].span,
        }
    }

    /// Gives the value of `id`, and a block for it if it has ghosts or variables to forget.
    fn confined(&mut self, id: ExprId) -> (Atom, Option<Block>) {
        let (first, depth) = (self.statements.len(), self.depth);
        let value = self.expr(id);
        let has_own =
            (depth.openings, depth.variables) != (self.depth.openings, self.depth.variables);
        (
            value,
            has_own.then(|| self.end_block(first, depth, value, id)),
        )
    }

    fn discard(&mut self, id: ExprId) {
        if let (_, Some(block)) = self.confined(id) {
            let step = Step::Block(Box::new((block, Type::unit())));
            self.push(None, step, self.tree[id].span);
        }
    }

    fn expr(&mut self, id: ExprId) -> Atom {
        let typed::Expr { kind, span } = &self.tree[id];
        let step = match kind {
            ExprKind::Constant(constant) => return self.constant(constant),
            ExprKind::Matched => return self.matched,
            ExprKind::Local(level) => match self.local(*level) {
                Local::Value(value) => return value,
                Local::Variable { number, .. } => {
                    Step::Apply(Operation::Read(Cell::Variable(number)), Operands::new())
                }
            },
            ExprKind::Bind(inner, binder) => {
                let first = self.statements.len();
                let value = self.expr(*inner);
                return self.bind(value, first, binder.clone(), *span);
            }
            ExprKind::Apply(operation, operands) => {
                Step::Apply(operation.clone(), self.operands(operands))
            }
            ExprKind::Late(inner) => return self.expr(*inner),
            ExprKind::Ascribe(inner, ty) => match self.confined(*inner) {
                (_, Some(block)) => Step::Block(Box::new((block, ty.clone()))),
                (value, None) => return self.apply(Operation::Ascribe(ty.clone()), [value], *span),
            },
            ExprKind::Block(statements, last) => {
                statements.iter().for_each(|it| self.statement(it));
                return last.map_or(Atom::Unit, |last| self.expr(last));
            }
            ExprKind::Assign(assign) => {
                self.assignment(assign);
                return Atom::Unit;
            }
            ExprKind::If([test, yes, no], ty) => Step::If(Box::new(If {
                test: self.expr(*test),
                test_span: self.tree[*test].span,
                yes: self.block(*yes),
                no: self.block(*no),
                ty: ty.clone(),
            })),
            ExprKind::Match(scrutinee, arms, ty) => {
                let value = self.expr(*scrutinee);
                self.matching(None, value, arms, ty)
            }
            ExprKind::Try(body, arms, ty) => {
                let (thrown, body) = (self.slot(), self.block(*body));
                self.matching(Some((body, thrown)), thrown.into(), arms, ty)
            }
            ExprKind::Loop(looping) => self.conditional_loop(looping, *span),
            ExprKind::For(looping) => self.counted_loop(looping),
        };
        self.name(step, *span)
    }

    fn statement(&mut self, statement: &typed::Statement) {
        match statement {
            typed::Statement::Let(pattern, value) => {
                let value = self.expr(*value);
                self.match_all(pattern, &[value], Otherwise::Fault);
            }
            typed::Statement::Var(declared, id) => {
                let value = self.expr(*id);
                self.declare(declared, value, self.tree[*id].span);
            }
            typed::Statement::Do(id) => self.discard(*id),
            typed::Statement::Establish(id) => drop(self.expr(*id)),
        }
    }

    fn matching(
        &mut self,
        attempt: Option<(Block, Slot)>,
        value: Atom,
        arms: &[typed::Arm],
        ty: &Type,
    ) -> Step {
        let arm = |arm| self.arm(arm, |_| Operands::from_slice(&[value]));
        Step::Match(Box::new(Match {
            attempt,
            arms: arms.iter().map(arm).collect(),
            ty: ty.clone(),
        }))
    }

    /// The body of `repeat ... until` is part of the head.
    fn conditional_loop(&mut self, looping: &typed::Loop, span: Span) -> Step {
        let measure = looping.measure.map(|it| self.block(it));
        let (first, depth) = (self.statements.len(), self.depth);
        if looping.until {
            self.discard(looping.body);
        }
        let test = self.expr(looping.condition);
        let head_end = self.depth;
        let head = self.end_block(first, head_end, test, looping.condition);
        self.depth.variables = depth.variables;
        let body = match looping.until {
            true => Block {
                statements: Vec::new(),
                result: Atom::Unit,
                span,
            },
            false => self.block(looping.body),
        };
        self.depth = depth;
        Step::Loop(Box::new(Loop {
            head,
            goes_on: !looping.until,
            body,
            measure,
        }))
    }

    fn counted_loop(&mut self, looping: &typed::For) -> Step {
        let [from, to, step] = looping.range.map(|it| self.expr(it));
        let (depth, counter) = (self.depth, self.slot());
        self.bind_local(looping.counter, Local::Value(counter.into()));
        let body = self.block(looping.body);
        self.depth = depth;
        Step::For(Box::new(For {
            counter,
            ghost: looping.ghost,
            from,
            to,
            step,
            order: looping.order,
            body,
            header: looping.header,
            step_span: self.tree[looping.range[2]].span,
        }))
    }
}

impl From<Slot> for Atom {
    fn from(slot: Slot) -> Atom {
        Atom::Slot(slot)
    }
}

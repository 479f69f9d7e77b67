//! What each body lowers to, as a hash and a list of what it uses. The hash leaves out spans, the
//! names of variables and of callees, statements that only copy a value, and the types that never run.

use crate::logic::{Term, Var};
use crate::refine::env::{Body, BodyId, FunctionId, Generics, Holder, Role, TypeKind, Value, Work};
use crate::refine::lowered::{
    self, Arm, Atom, Block, Cell, Clause, Constant, Lowered, Operation, Otherwise, Slot, Statement,
    Step, Test,
};
use crate::refine::term::Literal;
use crate::refine::ty::Type;
use crate::source::{Span, Symbol};
use crate::verify::specification::{Primitive, Specification, dotted, names_in};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::mem::discriminant;

/// Something whose meaning code depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// With the constructor or member that its first argument is known to have.
    Function(FunctionId, Option<Symbol>),
    /// A top-level `let`, or the initial value of a register.
    Body(BodyId),
    Register(Symbol),
    /// All the fields of a struct, in order, for code that looks at a value as a whole.
    Layout(Symbol),
    /// What the numbers of a struct's fields stand for. It may gain or lose fields at its end.
    Fields(Symbol),
    /// The values that a type has.
    Values(Symbol),
    /// The inputs that a function is compared on, or one constructor of it. No caller depends on this.
    Signature(FunctionId, Option<Symbol>),
    /// A type as that of an input. It may gain or lose fields and constructors, but the others must keep their types.
    Input(Symbol),
    /// The constraints on abstract types.
    Constraints,
}

#[derive(Clone, Default)]
pub struct Digest {
    pub hash: u64,
    pub uses: Vec<Node>,
    /// Whether it has a `try`, and so may read the text of an exception.
    pub catches: bool,
}

pub struct ClauseDigest {
    pub digest: Digest,
    pub span: Span,
    pub is_forwards: bool,
    /// The only constructor or member that it takes as its first argument.
    pub tag: Option<Symbol>,
    /// How many tests it makes of the constructor of its first argument.
    pub first_tests: usize,
    /// False if it matches a string against `^`, which no back end can execute.
    pub is_executable: bool,
    /// The registers that it may write, and the constructors and members that it names, by alias.
    pub mentions: Vec<Symbol>,
}

pub struct Digester<'a> {
    spec: &'a Specification<'a>,
    hasher: DefaultHasher,
    uses: IndexSet<Node, FxBuildHasher>,
    /// Its own ghosts are numbered as they are met, so their names do not count.
    ghosts: IndexSet<Var, FxBuildHasher>,
    catches: bool,
}

impl<'a> Digester<'a> {
    pub fn new(spec: &'a Specification<'a>) -> Self {
        let mut digester = Self {
            spec,
            hasher: DefaultHasher::new(),
            uses: IndexSet::default(),
            ghosts: IndexSet::default(),
            catches: false,
        };
        digester.put(spec.is_increasing);
        digester
    }

    pub fn finish(self) -> Digest {
        Digest {
            hash: self.hasher.finish(),
            uses: self.uses.into_iter().collect(),
            catches: self.catches,
        }
    }

    pub fn put(&mut self, part: impl Hash) {
        part.hash(&mut self.hasher);
    }

    pub fn refer(&mut self, node: Node) {
        let (at, _) = self.uses.insert_full(node);
        self.put((at, discriminant(&node)));
    }

    pub fn include(&mut self, part: &Digest) {
        self.put(part.hash);
        part.uses.iter().for_each(|it| self.refer(*it));
        self.catches |= part.catches;
    }

    fn ghost(&mut self, var: Var) {
        let env = self.spec.env;
        match (env.fixed.get(&var), env.outcome_arguments.get(&var)) {
            (Some(Holder::Abstract(_)), _) => {
                let own = self.spec.abstract_types.iter().find(|it| it.ghost == var);
                self.put(own.map(|it| it.origin()));
                self.refer(Node::Constraints);
            }
            // Which part of the `let`'s value it stands for is told by where it is in that value's type.
            (Some(&Holder::Let(body, binder)), _) => {
                self.refer(Node::Body(body));
                if let Work::Let(_, _, ty) = &env.body(body).work {
                    let mut places = Vec::new();
                    ty.skeleton()
                        .each_free_var(&mut |it| places.push(it == binder));
                    self.put((env.outline_of(ty), places));
                }
            }
            (None, Some(term)) => self.term(term),
            (None, None) => {
                let (number, _) = self.ghosts.insert_full(var);
                self.put(number);
            }
        }
    }

    pub fn term(&mut self, term: &Term) {
        self.put(term.render(&|_| "_".to_owned()));
        term.each_var(|var| self.ghost(var));
    }

    /// Its form, with the names of the types in it.
    pub fn outline(&mut self, ty: &Type) {
        self.put(self.spec.env.outline_of(ty));
        ty.each_free_var(&mut |var| self.ghost(var));
    }

    /// For a type that a value is made from.
    pub fn values(&mut self, ty: &Type) {
        self.outline(ty);
        names_in(ty)
            .into_iter()
            .for_each(|it| self.refer(Node::Values(it)));
    }

    /// For the type of an input.
    pub fn input(&mut self, ty: &Type) {
        self.outline(ty);
        names_in(ty)
            .into_iter()
            .for_each(|it| self.refer(Node::Input(it)));
    }

    pub fn generics(&mut self, generics: &Generics) {
        generics.vars().for_each(|it| self.ghost(it));
        self.term(&generics.constraint);
    }

    /// For a value that is looked at as a whole, with all fields of all structs in it.
    pub fn all_layouts(&mut self, ty: &Type) {
        let mut names: IndexSet<Symbol> = names_in(ty).into_iter().collect();
        for at in 0.. {
            let Some(&name) = names.get_index(at) else {
                break;
            };
            names.extend(
                self.spec
                    .parts_of(name)
                    .into_iter()
                    .filter_map(|it| it.1)
                    .flat_map(names_in),
            );
            self.layout(name, Node::Layout(name));
        }
    }

    pub fn layouts(&mut self, ty: &Type) {
        names_in(ty)
            .into_iter()
            .for_each(|it| self.layout(it, Node::Fields(it)));
    }

    fn layout(&mut self, name: Symbol, node: Node) {
        let is_struct = matches!(
            self.spec.kind_of(name),
            Some(TypeKind::Struct { ranges: None, .. })
        );
        if is_struct && !self.uses.contains(&node) {
            self.refer(node);
        }
    }
}

pub fn of_body<'e>(
    spec: &'e Specification<'e>,
    body: &Body<'_>,
    lowered: &Lowered,
) -> Vec<ClauseDigest> {
    let own: Vec<&Type> = match &body.work {
        Work::Function(id, _) | Work::Clause(id, _) | Work::Mapping(id, _) => {
            let scheme = &spec.env.signature(*id).scheme;
            scheme.parameters.iter().chain([&scheme.result]).collect()
        }
        Work::Implementation(setting, _) => setting.scheme.parameters.iter().collect(),
        _ => Vec::new(),
    };
    let of_clause = |clause: &Clause| {
        let mut walk = Walk {
            digester: Digester::new(spec),
            constants: &lowered.constants,
            numbers: FxHashMap::default(),
            defined: 0,
            mentions: Vec::new(),
            tags: FxHashMap::default(),
            first: vec![Slot(0)],
            first_tests: 0,
            types: own.clone(),
            has_fields: false,
            is_executable: true,
        };
        walk.arm(&clause.arm);
        if walk.has_fields {
            // A field is known by its number, so this depends on each struct that may come its way.
            walk.types.iter().for_each(|it| walk.digester.layouts(it));
        }
        ClauseDigest {
            tag: walk.tag_of(clause),
            digest: walk.digester.finish(),
            span: clause.source.pattern,
            is_forwards: clause.source.is_forwards,
            first_tests: walk.first_tests,
            is_executable: walk.is_executable,
            mentions: walk.mentions,
        }
    };
    lowered.clauses.iter().map(of_clause).collect()
}

struct Walk<'a, 'e> {
    digester: Digester<'e>,
    constants: &'a [Constant],
    /// What each slot holds: a copy of this atom, or else the value of the nth definition. Slots never
    /// change, so that is all that their numbers mean. One that is missing holds an argument.
    numbers: FxHashMap<Slot, Result<usize, Atom>>,
    defined: usize,
    mentions: Vec<Symbol>,
    /// The slots that are known to have a constructor or a member.
    tags: FxHashMap<Slot, Symbol>,
    /// The slots that hold the first argument.
    first: Vec<Slot>,
    first_tests: usize,
    /// Those of the values that come from outside.
    types: Vec<&'a Type>,
    has_fields: bool,
    is_executable: bool,
}

impl<'a, 'e: 'a> Walk<'a, 'e> {
    fn member(&self, atom: Atom) -> Option<Symbol> {
        let spec = self.digester.spec;
        match atom {
            Atom::Slot(slot) => self.tags.get(&slot).copied(),
            Atom::Constant(at) => match self.constants[at as usize] {
                Constant::Member(ty, place) => spec.member(ty, spec.number_of(ty, place as usize)),
                Constant::Literal(_) => None,
            },
            Atom::Unit => None,
        }
    }

    fn tag_of(&self, clause: &Clause) -> Option<Symbol> {
        let mut first = Slot(0);
        for statement in &clause.arm.tests {
            match &statement.step {
                Step::Apply(_, operands) if operands.first() != Some(&Atom::Slot(first)) => {
                    return None;
                }
                Step::Apply(Operation::Copy | Operation::Ascribe(_), _) => {
                    first = statement.target?
                }
                Step::Apply(Operation::Test(Test::Case(id), Otherwise::NextArm), _) => {
                    return Some(self.name_of(*id));
                }
                Step::Apply(Operation::Test(Test::Equal, Otherwise::NextArm), operands) => {
                    return self
                        .member(operands[1])
                        .filter(|_| matches!(operands[1], Atom::Constant(_)));
                }
                _ => return None,
            }
        }
        None
    }

    fn name_of(&self, function: FunctionId) -> Symbol {
        let spec = self.digester.spec;
        spec.aliases.value(spec.env.signature(function).name.symbol)
    }

    fn define(&mut self, slot: Slot) {
        self.defined += 1;
        self.numbers.insert(slot, Ok(self.defined));
        self.tags.remove(&slot);
    }

    fn source_of(&self, atom: Atom) -> Result<usize, Atom> {
        match atom {
            Atom::Slot(slot) => self.numbers.get(&slot).copied().unwrap_or(Err(atom)),
            _ => Err(atom),
        }
    }

    fn atom(&mut self, atom: Atom) {
        let source = self.source_of(atom);
        let Err(atom @ Atom::Constant(at)) = source else {
            return self.digester.put((true, source));
        };
        let member = self.member(atom);
        self.mentions.extend(member);
        let digester = &mut self.digester;
        digester.put((false, member.is_some()));
        let Constant::Literal(literal) = &self.constants[at as usize] else {
            return digester.put(member);
        };
        digester.put(discriminant(literal));
        match literal {
            Literal::Unit => {}
            Literal::Bool(truth) | Literal::Bit(truth) => digester.put(truth),
            Literal::Int(value) => digester.put(value),
            Literal::Bits { width, value } => digester.put((width, value)),
            Literal::Real(text) | Literal::String(text) => digester.put(text),
        }
    }

    fn arm(&mut self, arm: &'a Arm) {
        self.statements(&arm.tests);
        self.block(&arm.body);
    }

    fn block(&mut self, block: &'a Block) {
        self.statements(&block.statements);
        self.atom(block.result);
    }

    fn statements(&mut self, statements: &'a [Statement]) {
        let copied = |statement: &Statement| match &statement.step {
            Step::Apply(
                Operation::Copy | Operation::Ascribe(_) | Operation::Pack(..),
                operands,
            ) => Some(operands[0]),
            _ => None,
        };
        self.digester
            .put(statements.iter().filter(|it| copied(it).is_none()).count());
        for statement in statements {
            let copy = copied(statement);
            let tag = copy.map_or_else(|| self.step(&statement.step), |_| None);
            let tag = tag.or_else(|| self.member(copy?));
            // A statement has its number even if its value has no name.
            self.defined += usize::from(copy.is_none() && statement.target.is_none());
            if let Some(slot) = statement.target {
                match copy {
                    Some(atom) => _ = self.numbers.insert(slot, self.source_of(atom)),
                    None => self.define(slot),
                }
                self.tags.remove(&slot);
                self.tags.extend(tag.map(|it| (slot, it)));
                self.first.retain(|it| *it != slot);
                if let Step::Apply(Operation::Copy | Operation::Ascribe(_), operands) =
                    &statement.step
                    && self.first.iter().any(|it| Atom::Slot(*it) == operands[0])
                {
                    self.first.push(slot);
                }
            }
        }
    }

    /// Gives the constructor or member of the value, if that is plain.
    fn step(&mut self, step: &'a Step) -> Option<Symbol> {
        self.digester.put(discriminant(step));
        match step {
            Step::Apply(operation, operands) => {
                self.digester.put((discriminant(operation), operands.len()));
                operands.iter().for_each(|it| self.atom(*it));
                return self.operation(operation, operands);
            }
            Step::Block(block) => self.block(&block.0),
            Step::If(choice) => {
                self.atom(choice.test);
                [&choice.yes, &choice.no]
                    .into_iter()
                    .for_each(|it| self.block(it));
            }
            Step::Match(matching) => {
                self.digester
                    .put((matching.arms.len(), matching.attempt.is_some()));
                if let Some((body, thrown)) = &matching.attempt {
                    self.block(body);
                    self.define(*thrown);
                    self.digester.catches = true;
                    let exception = self.digester.spec.env.exception_type();
                    exception.iter().for_each(|it| self.digester.layouts(it));
                }
                matching.arms.iter().for_each(|it| self.arm(it));
            }
            Step::Loop(looping) => {
                self.digester.put(looping.goes_on);
                [&looping.head, &looping.body]
                    .into_iter()
                    .for_each(|it| self.block(it));
            }
            Step::For(looping) => {
                self.digester.put(discriminant(&looping.order));
                [looping.from, looping.to, looping.step]
                    .into_iter()
                    .for_each(|it| self.atom(it));
                self.define(looping.counter);
                self.block(&looping.body);
            }
        }
        None
    }

    fn register(&mut self, name: Symbol) {
        self.digester.refer(Node::Register(name));

        self.types.extend(self.digester.spec.register_type(name));
    }

    /// A function without a body sees its arguments whole, and may make its result from its type.
    fn bodiless(&mut self, call: &lowered::Call) {
        let (digester, instance) = (&mut self.digester, call.instance());
        let (scheme, meaning) = (
            &digester.spec.env.signature(call.function).scheme,
            digester.spec.meaning(call.function),
        );
        scheme
            .parameters
            .iter()
            .for_each(|it| digester.all_layouts(&instance.ty(it)));
        let is_computed = !meaning.is_borrowed
            && meaning
                .primitives
                .iter()
                .any(|it| matches!(it, Primitive::Function(..)));
        let makes_result = matches!(
            digester.spec.env.signature(call.function).role,
            Role::Function | Role::Outcome | Role::Undefined
        );
        if makes_result && !is_computed {
            digester.values(&instance.ty(&scheme.result));
        }
    }

    fn operation(&mut self, operation: &'a Operation, operands: &[Atom]) -> Option<Symbol> {
        use Operation::*;
        let (spec, digester) = (self.digester.spec, &mut self.digester);
        let env = spec.env;
        match operation {
            Call(call) => {
                let signature = env.signature(call.function);
                let tag = operands.first().and_then(|it| self.member(*it));
                let is_constructor = matches!(signature.role, Role::Constructor { .. });
                let has_clauses = !env.definition(call.function).is_empty();
                self.digester
                    .refer(Node::Function(call.function, tag.filter(|_| has_clauses)));
                self.types.push(&signature.scheme.result);
                self.types
                    .extend(call.instance().types.iter().map(|it| &it.1));
                if !has_clauses && !is_constructor {
                    self.bodiless(call);
                }
                // Generic code may look at a value as a whole, and cannot name its type.
                for (_, ty) in call.instance().types.iter().filter(|_| has_clauses) {
                    self.digester.all_layouts(ty);
                }
                let name = is_constructor.then(|| self.name_of(call.function));
                self.mentions.extend(name);
                return name;
            }
            Global(name) => {
                if let Some(Value::Let { ty, body, part }) = env.values.get(name).map(|it| &it.item)
                {
                    digester.put(part);
                    digester.refer(Node::Body(*body));
                    self.types.push(ty);
                }
            }
            Fixed(var) => digester.ghost(*var),
            Undefined(ty, sizes) => {
                digester.values(ty);
                sizes.iter().for_each(|it| digester.term(it));
            }
            Config(config) => {
                digester.put((
                    spec.aliases.key(dotted(&config.key)),
                    spec.configured(&config.key).map(ToString::to_string),
                ));
                digester.values(&config.ty);
                config.sizes.iter().for_each(|it| digester.term(it));
            }
            Read(Cell::Register(name)) => self.register(*name),
            Write(Cell::Register(name)) | Reference(name) => {
                self.mentions.push(spec.aliases.value(*name));
                self.register(*name)
            }
            Read(cell) | Write(cell) => digester.put(cell),
            Compute(op) => digester.put(op),
            Project(at) | Elements(at) => digester.put(at),
            Field(at) => {
                digester.put(at);
                self.has_fields = true;
            }
            WithFields(fields) => {
                digester.put(fields);
                self.has_fields = true;
            }
            Struct(ty, fields) => {
                digester.put(fields);
                digester.layouts(ty);
                self.types.push(ty);
            }
            List(_, has_tail) => digester.put(has_tail),
            Test(lowered::Test::Case(id), otherwise) => {
                let name = spec.aliases.value(env.signature(*id).name.symbol);
                digester.put((name, otherwise));
                self.mentions.push(name);
                self.types.push(&env.signature(*id).scheme.parameters[0]);
                self.first_tests += self
                    .first
                    .iter()
                    .filter(|it| Atom::Slot(**it) == operands[0])
                    .count();
            }
            Test(test, otherwise) => {
                digester.put((test, otherwise));
                self.is_executable &= !matches!(test, lowered::Test::Pieces(_));
            }
            Copy | Ascribe(_) | Pack(..) | Declare(_) | Length | Tuple | Bits | Vector(_)
            | Concat | Append | Element | WithElement | Slice | WithSlice | Split | Assert
            | Assume(_) | Return | Throw | Exit | Unreachable => {}
        }
        None
    }
}

//! The host of one revision in a comparison. It leaves external functions and unchanged callees
//! uninterpreted, pairs each `undefined` with one of the other revision, and keeps the trail.

use super::pairing::{Compared, Comparer, Piece, Speller};
use super::rounds::{self, Cutpoint};
use super::trail::Trail;
use super::unknown::{Application, Hidden, Unknowns, WORLD_BITS};
use crate::refine::env::FunctionId;
use crate::refine::lowered::{Call, Step};
use crate::refine::ty::Type;
use crate::source::Symbol;
use crate::verify::execute::{
    Cut, EventKind, Executor, Fault, Host, Maker, Observation, Path, Run, Scope, Shown,
};
use crate::verify::show::Printer;
use crate::verify::site::{Site, stable_hash};
use crate::verify::specification::{Effect, Footprint};
use crate::verify::symbolic::{FALSE, Id, Key, Origin, Part, Range, Sort, Typing, Value};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

/// A register of more terms than this is not given a new value, but hidden in the world.
const MAX_LEAVES: usize = 24;
/// Under a focus, a path is dropped where it may run more kinds of instruction than this.
const MAX_INSTRUCTIONS: usize = 6;

/// Says of a function of one side whether its calls are to stay unknown.
pub type Opaque<'e> = Rc<dyn Fn(usize, FunctionId) -> bool + 'e>;

/// How the revisions are run. By default, all of both is executed.
#[derive(Clone, Default)]
pub struct Method<'e> {
    pub opaque: Option<Opaque<'e>>,
    /// Loops are matched round for round. Only with `opaque`.
    pub matches_rounds: bool,
    /// The function under comparison, whose calls of itself are matched likewise: they stay unknown
    /// and move the world. So both revisions make the same such calls, and by induction on their
    /// depth, those give the same or never end.
    pub recursive: Option<[FunctionId; 2]>,
    pub focus: Option<Focus>,
    /// The function that runs an instruction.
    pub executes: Option<[FunctionId; 2]>,
    pub has_trail: bool,
}

/// Keeps to the paths that call this function with given arguments, and that run few instructions.
#[derive(Clone, Copy)]
pub struct Focus {
    pub functions: [FunctionId; 2],
}

impl Focus {
    /// What each argument of the callee is called among the inputs.
    pub fn argument() -> Symbol {
        Symbol::new("#callee")
    }
}

pub struct RevisionHost<'e> {
    side: usize,
    unknowns: Rc<RefCell<Unknowns>>,
    method: Method<'e>,
    /// The loops that it has met, in order. One is `None` while it runs.
    pub loops: RefCell<Vec<Option<Cutpoint>>>,
    /// How many `undefined`s of each type it has made.
    undefined: RefCell<FxHashMap<u64, u32>>,
    hidden: RefCell<Hidden>,
    /// Only for a witness.
    pub trail: Option<RefCell<Trail>>,
    /// On constants, the calls of external functions that have effects: as compared, and as shown.
    pub effects: RefCell<Vec<(u64, String)>>,
}

impl<'e> RevisionHost<'e> {
    pub fn new(side: usize, unknowns: Rc<RefCell<Unknowns>>, method: Method<'e>) -> Self {
        Self {
            side,
            unknowns,
            trail: method.has_trail.then(RefCell::default),
            method,
            loops: RefCell::default(),
            undefined: RefCell::default(),
            hidden: RefCell::default(),
            effects: RefCell::default(),
        }
    }

    fn is(&self, pair: Option<[FunctionId; 2]>, function: FunctionId) -> bool {
        pair.is_some_and(|it| it[self.side] == function)
    }

    /// `None` leaves the call as it is.
    fn focused(
        &self,
        executor: &mut Executor<'e>,
        focus: Focus,
        function: FunctionId,
        arguments: &[Value],
    ) -> Run<Option<Value>> {
        let spec = executor.spec;
        if function == focus.functions[self.side] {
            let names = vec![Focus::argument(); arguments.len()];
            let (scope, scheme) = (Scope::new(executor), &spec.env.signature(function).scheme);
            let wanted = Maker::arguments(scope, scheme, &names, Typing::Declared)?;
            let mut comparer = Comparer {
                terms: &mut executor.path.terms,
                specs: [spec; 2],
                how: Compared::Output,
            };
            let are_wanted = comparer.all_same(wanted.iter().zip(arguments));
            if let Some(are_wanted) = are_wanted.filter(|it| executor.path.decided(*it) != FALSE) {
                let are_others = executor.path.terms.not(are_wanted);
                executor.path.happen_if(are_others, EventKind::Empty)?;
                return executor.run_body(function, &wanted).map(Some);
            }
        }
        match arguments.first() {
            Some(Value::Union(cases))
                if self.is(self.method.executes, function) && cases.len() > MAX_INSTRUCTIONS =>
            {
                Err(executor.path.end(EventKind::Empty))
            }
            _ => Ok(None),
        }
    }

    fn apply(
        &self,
        executor: &mut Executor<'e>,
        function: Symbol,
        heading: Vec<Piece>,
        arguments: Vec<Value>,
        is_pure: bool,
    ) -> Origin {
        executor.path.count_as(0);
        let world = executor.path.world.unwrap_or(Id::Word(WORLD_BITS, 0));
        let call = Application {
            function,
            heading,
            side: self.side,
            arguments,
            world,
            is_pure,
            inputs: Default::default(),
        };
        self.unknowns
            .borrow_mut()
            .apply(call, &executor.path, executor.spec)
    }

    /// One of the things that an unknown call gives, which `make` makes under the key that it is given.
    fn given(
        &self,
        executor: &mut Executor<'e>,
        origin: &Origin,
        part: Symbol,
        make: impl FnOnce(&mut Executor<'e>, Key) -> Run<Value>,
    ) -> Run<Value> {
        let key = Key::from(origin.clone()).with(Part::Field(part));
        let value = executor.once(key.clone(), Typing::Declared, |it| make(it, key))?;
        self.unknowns
            .borrow_mut()
            .record(origin, &value, &executor.path.terms);
        Ok(value)
    }

    fn given_of_type(
        &self,
        executor: &mut Executor<'e>,
        origin: &Origin,
        part: Symbol,
        ty: &Type,
    ) -> Run<Value> {
        self.given(executor, origin, part, |it, key| {
            Scope::new(it).maker(key, Typing::Declared).arbitrary(ty)
        })
    }

    fn given_scalar(
        &self,
        executor: &mut Executor<'e>,
        origin: &Origin,
        part: &str,
        sort: Sort,
        range: Range,
    ) -> Run<Id> {
        let value = self.given(executor, origin, Symbol::new(part), |it, key| {
            Ok(Value::Int(it.path.input(
                &key,
                Typing::Declared,
                sort,
                range,
            )))
        })?;
        executor.path.expect(value.as_scalar())
    }

    fn result(
        &self,
        executor: &mut Executor<'e>,
        origin: &Origin,
        call: &Call,
        arguments: &[Value],
    ) -> Run<Value> {
        self.given(executor, origin, Symbol::new("#result"), |it, key| {
            let (scope, ty) = it.result_type(call, arguments);
            scope.maker(key, Typing::Declared).arbitrary(&ty)
        })
    }

    fn move_world(&self, executor: &mut Executor<'e>, origin: &Origin) -> Run<()> {
        executor.path.world = Some(self.given_scalar(
            executor,
            origin,
            "#world",
            Sort::Bits(WORLD_BITS),
            Range::ALL,
        )?);
        Ok(())
    }

    /// Records a call on constants, for the comparison and for the witness.
    fn show(
        &self,
        executor: &Executor<'e>,
        call: &Call,
        arguments: &[Value],
        (origin, value): (Origin, &Value),
    ) {
        let (spec, signature) = (executor.spec, executor.spec.env.signature(call.function));
        let printer = Printer::new(spec, &executor.path.terms);
        let shown: Vec<String> = arguments
            .iter()
            .filter(|it| **it != Value::Unit)
            .map(|it| printer.value(it, None))
            .collect();
        let mut label = format!("{}({})", signature.name, shown.join(", "));
        if !spec.is_pure(call) {
            let mut effects = self.effects.borrow_mut();
            let earlier = effects.iter().filter(|it| it.1 == label).count();
            effects.push((
                stable_hash((
                    spec.meaning(call.function).bound,
                    hash_of(executor, arguments),
                )),
                label.clone(),
            ));
            label.extend((earlier > 0).then(|| format!(" #{}", earlier + 1)));
        }
        if *value != Value::Unit {
            executor.path.note(Shown {
                origin,
                label,
                value: value.clone(),
                ty: signature.scheme.result.clone(),
            });
        }
    }

    fn footprint_for(
        &self,
        executor: &Executor<'e>,
        function: FunctionId,
        arguments: &[Value],
    ) -> Option<&'e Footprint> {
        let is_opaque = self.method.opaque.as_ref()?(self.side, function)
            || self.is(self.method.recursive, function);
        (executor.is_outermost() && is_opaque).then_some(())?;
        // A constant picks one small clause out of many.
        let is_picked = matches!(arguments.first(), Some(Value::Enum(_, id)) if executor.path.terms.is_constant(*id));
        let footprint = executor.spec.footprint(function);
        let is_worth = if footprint.uses_memory {
            executor.state.memory.is_untouched()
        } else {
            !is_picked
        };
        is_worth.then_some(footprint)
    }

    fn summary(
        &self,
        executor: &mut Executor<'e>,
        call: &Call,
        arguments: &[Value],
        footprint: &Footprint,
        origin: &Origin,
    ) -> Run<Value> {
        let (spec, mut hidden) = (executor.spec, Vec::new());
        for &register in &footprint.writes {
            match spec.register_type(register).filter(|it| {
                spec.leaves_of(it) <= MAX_LEAVES
                    && !self.hidden.borrow().registers.contains(&register)
            }) {
                Some(ty) => {
                    let value =
                        self.given_of_type(executor, origin, spec.aliases.value(register), ty)?;
                    executor.write_register(register, value)?;
                }
                None => hidden.push(register),
            }
        }
        if footprint.has_effects
            || !hidden.is_empty()
            || self.is(self.method.recursive, call.function)
        {
            self.move_world(executor, origin)?;
        }
        self.hidden.borrow_mut().registers.extend(hidden);
        self.hidden.borrow_mut().memory |= footprint.uses_memory;
        let ending =
            self.given_scalar(executor, origin, "#ending", Sort::Int, Range::between(0, 5))?;
        let faults =
            [Fault::Assertion, Fault::Match, Fault::Exit].map(|it| EventKind::Fault(it, None));
        for (number, kind) in (2..).zip(faults.into_iter().chain([EventKind::Assumed])) {
            let is_met = executor.path.terms.eq(ending, Id::Small(number));
            executor.path.happen_if(is_met, kind)?;
        }
        if let Some(ty) = spec.env.exception_type() {
            let throws = executor.path.terms.eq(ending, Id::Small(1));
            let throw = |executor: &mut Executor<'e>| {
                let exception =
                    self.given_of_type(executor, origin, Symbol::new("#exception"), &ty)?;
                Err(executor.throw(exception))
            };
            executor.branch(throws, throw, |_| Ok(Value::Unit))?;
        }
        self.result(executor, origin, call, arguments)
    }
}

fn hash_of(executor: &Executor<'_>, values: &[Value]) -> u64 {
    let mut speller = Speller {
        terms: &executor.path.terms,
        spec: executor.spec,
        resolve: &|id| id,
        pieces: Vec::new(),
    };
    values.iter().for_each(|it| speller.value(it));
    stable_hash(speller.pieces)
}

impl<'e> Host<'e> for RevisionHost<'e> {
    fn call(
        &self,
        executor: &mut Executor<'e>,
        call: &Call,
        arguments: &[Value],
    ) -> Run<Option<Value>> {
        if let Some(focus) = self.method.focus.filter(|_| executor.is_outermost()) {
            return self.focused(executor, focus, call.function, arguments);
        }
        let aliases = &executor.spec.aliases;
        let Some(footprint) = self.footprint_for(executor, call.function, arguments) else {
            return Ok(None);
        };
        let mut written: Vec<_> = executor
            .state
            .registers
            .iter()
            .filter(|it| footprint.reads.contains(it.0))
            .collect();
        written.sort_by_key(|it| aliases.value(*it.0).as_str());
        let heading = written
            .iter()
            .map(|it| Piece::Name(aliases.value(*it.0)))
            .collect();
        let all: Vec<Value> = arguments
            .iter()
            .chain(written.iter().map(|it| it.1))
            .cloned()
            .collect();
        if all
            .iter()
            .any(|it| it.any(&|it| matches!(it, Value::Reference(_))))
        {
            return Ok(None);
        }
        let origin = self.apply(
            executor,
            aliases.value(executor.spec.env.signature(call.function).name.symbol),
            heading,
            all,
            false,
        );
        self.summary(executor, call, arguments, footprint, &origin)
            .map(Some)
    }

    fn whole_loop(&self, executor: &mut Executor<'e>, step: &'e Step) -> Run<bool> {
        if !self.method.matches_rounds || !executor.is_outermost() {
            return Ok(false);
        }
        let number = self.loops.borrow().len();
        self.loops.borrow_mut().push(None);
        let Some((cutpoint, ending)) = rounds::run(&self.hidden, executor, step, number as u32)?
        else {
            self.loops.borrow_mut().pop();
            return Ok(false);
        };
        self.loops.borrow_mut()[number] = Some(cutpoint);
        ending.map(|_| true)
    }

    fn external(
        &self,
        executor: &mut Executor<'e>,
        call: &Call,
        arguments: &[Value],
    ) -> Run<Value> {
        let (spec, is_pure) = (executor.spec, executor.spec.is_pure(call));
        // Only a top-level `let` has no world, and what it does to the outside is not compared.
        if spec.sees_registers(call) || !is_pure && executor.path.world.is_none() {
            return Err(executor
                .path
                .cut(Cut::External(spec.env.signature(call.function).name.symbol)));
        }
        if let Some(value) = executor.setting(call, arguments)? {
            return Ok(value);
        }
        let (scope, ty) = executor.result_type(call, arguments);
        let heading = vec![Piece::Count(scope.fingerprint(&ty) as usize)];
        let origin = self.apply(
            executor,
            spec.meaning(call.function).bound,
            heading,
            arguments.to_vec(),
            is_pure,
        );
        let value = self.result(executor, &origin, call, arguments)?;
        if !is_pure {
            self.move_world(executor, &origin)?;
        }
        if executor.path.is_concrete() {
            self.show(executor, call, arguments, (origin, &value));
        }
        Ok(value)
    }

    /// Printing is not compared, but announcements and clocks are.
    fn effect(&self, _: &mut Executor<'e>, effect: Effect, _: &[Value]) -> Run<Option<Value>> {
        Ok(
            (effect.is_output() && !matches!(effect, Effect::CountCycle | Effect::Notice))
                .then_some(Value::Unit),
        )
    }

    /// Revisions have no places in common, so the nth `undefined` of a type in one is the nth in
    /// the other. Any such pairing is sound, as long as the two have just the same values.
    fn undefined(&self, _: &mut Path<'e>, fingerprint: u64, sizes: &[Id]) -> (Origin, Typing) {
        let (mut counts, ty) = (
            self.undefined.borrow_mut(),
            stable_hash((fingerprint, sizes)),
        );
        let count = counts.entry(ty).or_default();
        *count += 1;
        (
            Origin::Undefined(Site::default(), fingerprint),
            Typing::Hashed(stable_hash((ty, *count))),
        )
    }

    fn observe(&self, executor: &mut Executor<'e>, observation: Observation<'_>) -> Run<()> {
        let is_hidden = match observation {
            Observation::Reads(name) | Observation::Writes(name, _) => {
                self.hidden.borrow().registers.contains(&name)
            }
            Observation::UsesMemory => self.hidden.borrow().memory,
            _ => false,
        };
        if is_hidden {
            return Err(executor
                .path
                .unsupported("state that an unknown callee has written"));
        }
        let Some(mut trail) = self
            .trail
            .as_ref()
            .map(RefCell::borrow_mut)
            .filter(|it| !it.is_full())
        else {
            return Ok(());
        };
        let hash = |value: &Value| hash_of(executor, std::slice::from_ref(value));
        let spec = executor.spec;
        match observation {
            Observation::Computed(span, value) => trail.step(span, hash(value)),
            Observation::Writes(name, value) => trail.write(spec.aliases.value(name), hash(value)),
            Observation::Enters(function, arguments) => {
                let id = spec.env.functions.get(&function);
                let executes = id.is_some_and(|it| self.is(self.method.executes, *it));
                trail.enter(spec.aliases.value(function), hash_of(executor, arguments));
                trail.instructions.enter(arguments, executes);
            }
            Observation::Leaves(result) => {
                trail.leave(result.map(hash));
                trail.instructions.leave(result);
            }
            _ => {}
        }
        Ok(())
    }
}

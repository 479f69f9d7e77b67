//! The ordered pass over declarations. It builds the environment, and sets bodies aside.
//!
//! It resolves and records. What a declaration needs proved becomes an [`Implied`] body or a lemma
//! of the kernel's, and what it asks of inference is a guess that the kernel checks later.

mod bitfield;
mod functions;
mod outcome;
mod types;
mod values;
mod variance;
mod whole;

use super::check::Consultant;
use super::env::{
    Body, BodyId, Clock, Entry, Env, Implied, Phase, Scattered, TypeKind, Viewpoint, Work,
};
use super::failure::{Checked, Failure, Problem, failure, phrase};
use super::reasoner::reserved_ghosts;
use super::report::Report;
use super::resolve::{Resolver, resolving};
use super::term::{Access, Decl, DeclKind, Program};
use crate::logic::Term;
use crate::solve::{Fact, Origin, Prover, Solver};
use crate::source::{Name, Span, Symbol};
use rustc_hash::FxHashMap;

/// Gives the environment, and a report for each declaration that has something to say.
pub fn declare<'p>(program: &'p Program, solver: &Solver) -> (Env<'p>, Vec<Report>) {
    let _span = tracing::info_span!("declare").entered();
    let env = Env {
        dialect: program.dialect,
        modules: &program.modules,
        non_executable: &program.non_executable,
        ..Env::default()
    };
    let Some(first) = program.decls.first() else {
        return (env, Vec::new());
    };
    let mut declarer = Declarer {
        env,
        prover: Prover::new(solver),
        premises: Prover::new(solver),
        emulator_targets: &program.emulator_targets,
        decl: first,
        place: 0,
        warnings: Vec::new(),
        promised: Vec::new(),
        outcomes: FxHashMap::default(),
        outcome_arguments: FxHashMap::default(),
    };
    declarer.env.ghosts = reserved_ghosts(first.span);
    declarer.declare_primitives();
    let (mut reports, mut last_failed) = (Vec::new(), false);
    for (place, decl) in program.decls.iter().enumerate() {
        (declarer.place, declarer.decl) = (place, decl);
        // What the front end derives from a failed declaration could only fail with it.
        let is_doomed = decl.marks.generated && last_failed;
        let outcome = if is_doomed {
            Err(Failure::new(decl.span, Problem::Broken))
        } else {
            declarer.declare()
        };
        last_failed = outcome.is_err() && matches!(decl.kind, DeclKind::Enum { .. }) || is_doomed;
        if outcome.is_err() {
            if matches!(decl.kind, DeclKind::Constraint(_)) {
                let now = declarer.tick();
                declarer.env.lost_constraint.get_or_insert(now);
            }
            each_declared_name(decl, &mut |symbol| declarer.env.broken.extend([symbol]));
        }
        reports.extend(declarer.report(outcome.err()));
    }
    declarer.find_own_undefined();
    declarer.call_main();
    // A register gets its default last of all, when every fact holds.
    let (facts, bodies) = (declarer.env.facts.len(), declarer.env.bodies.iter_mut());
    for body in bodies.filter(|it| it.phase() == Some(Phase::Defaults)) {
        body.view.facts = facts;
    }
    for decl in &program.decls {
        reports.extend(declarer.report(whole::late_fault(&declarer.env, decl)));
    }
    for (name, key) in &program.configured {
        let kind = declarer.env.types.get(&name.symbol).map(|it| &it.item.kind);
        if let Some(&TypeKind::Abstract(ghost)) = kind {
            declarer.env.configured.push((key.clone(), ghost));
        }
    }
    (declarer.env, reports)
}

struct Declarer<'p, 's> {
    env: Env<'p>,
    prover: Prover<'s>,
    /// For the kernel's lemmas. It holds the global facts that rest on no `let`.
    premises: Prover<'s>,
    emulator_targets: &'p [Symbol],
    decl: &'p Decl,
    place: usize,
    warnings: Vec<Failure>,
    /// The types under `$[undefined_gen skip]`. With one that has no value but by its author's
    /// promise comes the type of the function that would keep it.
    promised: Vec<(Name, Option<super::env::Scheme>)>,
    outcomes: FxHashMap<Symbol, Entry<outcome::Declared>>,
    /// An outcome's parameter has one meaning in the whole program.
    outcome_arguments: FxHashMap<Symbol, (super::env::Argument, Span)>,
}

impl<'p> Declarer<'p, '_> {
    fn declare(&mut self) -> Checked<()> {
        let decl = self.decl;
        match &decl.kind {
            DeclKind::Order(order) => match &self.env.order {
                Some(earlier) => {
                    Err(
                        failure!(Duplicate, decl.span, "the default order is already set")
                            .also(earlier.span, phrase!("set here")),
                    )
                }
                None => {
                    self.env.order = Some(self.entry(*order, decl.span));
                    Ok(())
                }
            },
            DeclKind::Synonym {
                name,
                quantifier,
                kind,
                body,
            } => self.synonym(*name, quantifier, *kind, body),
            DeclKind::Abstract { name, kind } => self.abstract_type(*name, *kind),
            DeclKind::Constraint(written) => self.constraint(written),
            DeclKind::Struct {
                name,
                quantifier,
                fields,
            } => self.structure(*name, quantifier, fields, self.view()),
            DeclKind::Union {
                name,
                quantifier,
                cases,
                open,
            } => self.union(*name, quantifier, cases, *open),
            DeclKind::UnionCase {
                union,
                case,
                payload,
            } => self.union_case(*union, case, payload.as_deref()),
            DeclKind::Enum {
                name,
                members,
                open,
            } => self.enumeration(*name, members, *open),
            DeclKind::EnumMember {
                enumeration,
                member,
            } => self.enum_clause(*enumeration, *member),
            DeclKind::Bitfield { name, bits, fields } => self.bitfield(*name, bits, fields),
            DeclKind::Scattered(name) => {
                self.open_scattered(*name);
                Ok(())
            }
            DeclKind::End(name) => self.end_scattered(*name),
            DeclKind::Val {
                name,
                scheme,
                external,
            } => self.val(*name, scheme, external.as_ref()).map(drop),
            DeclKind::Function(function) => self.function(function),
            DeclKind::FunctionClause { name, clause } => self.function_clause(*name, clause),
            DeclKind::Mapping {
                name,
                scheme,
                clauses,
            } => self.mapping(*name, scheme.as_ref(), clauses),
            DeclKind::MappingClause { name, clause } => self.mapping_clause(*name, clause),
            DeclKind::Overload { name, members } => self.overload(*name, members),
            DeclKind::Let { pattern, value } => self.top_level_let(pattern, value),
            DeclKind::Register { name, ty, initial } => {
                self.register(*name, ty, initial.as_deref())
            }
            DeclKind::Measure { function, measure } => self.measure(*function, measure),
            DeclKind::Outcome(outcome) => self.outcome(outcome),
            DeclKind::Instantiation {
                name,
                arguments,
                functions,
            } => self.instantiation(*name, arguments, functions),
            DeclKind::Broken(names) => {
                self.env.broken.extend(names);
                Ok(())
            }
        }
    }

    fn report(&mut self, failure: Option<Failure>) -> Option<Report> {
        (failure.is_some() || !self.warnings.is_empty()).then(|| Report {
            errors: failure.into_iter().collect(),
            warnings: std::mem::take(&mut self.warnings),
            ..Report::at(self.view())
        })
    }

    fn view(&self) -> Viewpoint {
        Viewpoint {
            clock: self.env.clock,
            facts: self.env.facts.len(),
            access: self.decl.access,
        }
    }

    fn tick(&mut self) -> Clock {
        self.env.clock.0 += 1;
        Clock(self.env.clock.0 - 1)
    }

    fn entry<T>(&mut self, item: T, span: Span) -> Entry<T> {
        self.entry_for(item, span, self.decl.access)
    }

    fn entry_for<T>(&mut self, item: T, span: Span, access: Access) -> Entry<T> {
        Entry {
            item,
            span,
            access,
            clock: self.tick(),
        }
    }

    /// Runs `work` on types as they stand at `view`.
    fn resolving_at<T>(
        &mut self,
        view: Viewpoint,
        name: Symbol,
        work: impl FnOnce(&mut Resolver<'_, '_, '_>) -> T,
    ) -> T {
        let (outcome, report) = resolving(&self.env, &mut self.prover, view, name, work);
        self.absorb(report);
        outcome
    }

    fn resolving<T>(
        &mut self,
        name: Symbol,
        work: impl FnOnce(&mut Resolver<'_, '_, '_>) -> T,
    ) -> T {
        self.resolving_at(self.view(), name, work)
    }

    fn consulting<T>(&mut self, name: Symbol, ask: impl FnOnce(&mut Consultant<'_, '_>) -> T) -> T {
        let view = self.view();
        let mut consultant =
            Consultant::new(&self.env, &mut self.prover, view, name, self.decl.span);
        let answer = ask(&mut consultant);
        let report = consultant.finish();
        self.absorb(report);
        answer
    }

    /// The ghosts of the report join the environment's.
    fn absorb(&mut self, report: Report) {
        self.env.ghosts.extend(report.ghosts);
        // The others are about code, and come again when its body is checked.
        let is_of_a_type = |it: &Failure| matches!(it.problem, Problem::Hidden { .. });
        (self.warnings).extend(report.warnings.into_iter().filter(is_of_a_type));
    }

    /// Makes a global fact of what the current declaration says.
    fn assume(&mut self, term: Term) {
        let fact = Fact {
            term,
            origin: Origin::Global,
            span: self.decl.span,
        };
        if self.env.is_premise(&fact) {
            self.premises.assume(fact.clone());
        }
        self.env.facts.push(fact);
    }

    /// Sets aside code that the declaration implies. Its faults are reported at `span`.
    fn imply(&mut self, name: Symbol, span: Span, implied: Implied) -> BodyId {
        let id = self.set_aside(name, self.view(), Work::Implied(Box::new(implied)));
        let body = &mut self.env.bodies[id.index()];
        (body.span, body.marks.generated) = (span, true);
        id
    }

    fn set_aside(&mut self, name: Symbol, view: Viewpoint, work: Work<'p>) -> BodyId {
        self.env.bodies.push(Body {
            name,
            span: self.decl.span,
            place: self.place,
            view,
            marks: self.decl.marks,
            work,
        });
        BodyId(self.env.bodies.len() as u32 - 1)
    }

    fn open_scattered(&mut self, name: Name) {
        let scattered = Scattered {
            opened: self.env.clock,
            span: name.span,
            ended: None,
            complete: self.decl.marks.complete,
        };
        self.env.scattered.entry(name.symbol).or_insert(scattered);
    }

    fn end_scattered(&mut self, name: Name) -> Checked<()> {
        let now = self.tick();
        match self.env.scattered.get_mut(&name.symbol) {
            None if self.env.broken.contains(&name.symbol) => Ok(()),
            None => Err(failure!(
                BadScattered,
                self.decl.span,
                "`{}` is not a scattered definition, so it cannot be ended",
                name
            )),
            Some(Scattered {
                ended: Some((_, earlier)),
                ..
            }) => Err(failure!(
                BadScattered,
                self.decl.span,
                "`{}` has already been ended",
                name
            )
            .also(*earlier, phrase!("ended here"))),
            Some(scattered) => {
                scattered.ended = Some((now, self.decl.span));
                Ok(())
            }
        }
    }
}

fn already_declared(name: Name, what: &str, earlier: Span) -> Failure {
    failure!(
        Duplicate,
        name.span,
        "`{}` is already {}",
        name,
        what.to_owned()
    )
    .also(earlier, phrase!("first declared here"))
}

/// The names whose uses would fail for want of `decl`.
fn each_declared_name(decl: &Decl, visit: &mut dyn FnMut(Symbol)) {
    let mut derived = |patterns: &[&str], name: Name| {
        patterns
            .iter()
            .for_each(|pattern| visit(Symbol::new(&pattern.replace('*', name.symbol.as_str()))));
    };
    const MAPPING: &[&str] = &[
        "*",
        "*_forwards",
        "*_backwards",
        "*_forwards_matches",
        "*_backwards_matches",
    ];
    match &decl.kind {
        DeclKind::Synonym { name, .. }
        | DeclKind::Abstract { name, .. }
        | DeclKind::Overload { name, .. }
        | DeclKind::Register { name, .. }
        | DeclKind::Instantiation { name, .. }
        | DeclKind::EnumMember { member: name, .. } => derived(&["*"], *name),
        DeclKind::Struct { name, .. } => derived(&["*", "undefined_*"], *name),
        DeclKind::Val { name, .. } | DeclKind::Mapping { name, .. } => derived(MAPPING, *name),
        DeclKind::Function(function) => derived(&["*"], function.name),
        DeclKind::Outcome(outcome) => derived(&["*"], outcome.name),
        DeclKind::UnionCase { case, .. } => derived(&["*"], case.name),
        DeclKind::Union { name, cases, .. } => cases
            .iter()
            .map(|case| case.name)
            .chain([*name])
            .for_each(|name| derived(&["*"], name)),
        DeclKind::Enum { name, members, .. } => members
            .iter()
            .chain([name])
            .for_each(|name| derived(&["*"], *name)),
        DeclKind::Bitfield { name, fields, .. } => {
            derived(&["*", "Mk_*", "undefined_*"], *name);
            fields.iter().for_each(|field| {
                derived(
                    &[
                        "update_*",
                        "_mod_*",
                        &format!("_get_{name}_*"),
                        &format!("_update_{name}_*"),
                    ],
                    field.name,
                )
            });
        }
        DeclKind::Let { pattern, .. } => pattern.each_name(&mut |name| derived(&["*", "'*"], name)),
        _ => {}
    }
}

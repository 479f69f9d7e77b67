//! Explaining a failed proof: what was required, what was known, and when it fails.

use super::Renderer;
use crate::logic::{Op, Term, Var};
use crate::refine::Unproved;
use crate::refine::ty::GhostRole;
use crate::solve::{Fact, Origin, Purpose, Verdict};
use crate::source::{Code, Diagnostic, Span};

const MAX_FACTS: usize = 4;
const MAX_VALUES: usize = 6;
/// A larger fact is left to the dumped query.
const MAX_FACT_SIZE: u32 = 40;

/// The part of a requirement that fails, and values that make it fail.
struct Violation {
    /// As it was declared.
    general: Term,
    /// As it stands here, with no comparison folded away.
    here: Term,
    values: Vec<(Var, Term)>,
}

impl Violation {
    fn is_constant(&self) -> bool {
        !self.here.any_var(&mut |_| true)
    }
}

impl Renderer<'_> {
    fn fault(&self, unproved: &Unproved) -> Violation {
        let mut values = self
            .solver
            .counterexample(&unproved.obligation)
            .unwrap_or_default();
        let value_of = |var| {
            values
                .iter()
                .find(|(other, _)| *other == var)
                .map(|(_, value)| value.clone())
        };
        let fails =
            |part: &&Term| unproved.instance.term(part).substitute(&value_of) == Term::FALSE;
        let parts = unproved.general.conjuncts();
        let is_false = |part: &&Term| unproved.instance.term(part) == Term::FALSE;
        let general = parts
            .iter()
            .copied()
            .find(is_false)
            .or_else(|| parts.iter().copied().find(fails))
            .unwrap_or(&unproved.general)
            .clone();
        let here = general.substitute_verbatim(&|var| unproved.instance.term_for(var).cloned());
        values.retain(|(var, _)| here.any_var(&mut |other| other == *var));
        values.truncate(MAX_VALUES);
        Violation {
            general,
            here,
            values,
        }
    }

    /// `, which fails when ...`, or what stands in its place.
    fn when(&self, fault: &Violation, verdict: Verdict) -> String {
        let show = |(var, value): &(Var, Term)| {
            format!(
                "`{} = {}`",
                self.notation.var(*var),
                self.notation.term(value)
            )
        };
        match &fault.values[..] {
            _ if verdict == Verdict::Unknown => {
                ", which the solver can neither prove nor refute".to_owned()
            }
            _ if fault.is_constant() => String::new(),
            [] => ", which does not follow from what is known".to_owned(),
            values => format!(
                ", which fails when {}",
                listed(values.iter().map(show).collect())
            ),
        }
    }

    pub(super) fn unproved(&self, unproved: &Unproved, span: Span) -> Diagnostic {
        let fault = self.fault(unproved);
        let here = self.notation.term(&fault.here);
        let demand = match unproved.purpose {
            Purpose::Precondition(name) | Purpose::TypeConstraint(name) => {
                let declared = self.notation.general();
                let general = declared.term(&fault.general);
                let mut given = Vec::new();
                fault.general.each_var(|var| {
                    let value = unproved
                        .instance
                        .term_for(var)
                        .map(|value| format!("`{}` is {}", declared.var(var), self.operand(value)));
                    given.extend(value.filter(|value| !given.contains(value)));
                });
                match fault.is_constant() {
                    _ if general == here => format!("`{name}` requires `{general}`"),
                    true => format!("`{name}` requires `{general}`, but here {}", listed(given)),
                    false => format!("`{name}` requires `{general}`; here that is `{here}`"),
                }
            }
            Purpose::Bounds if matches!(fault.general.as_node(), Some((Op::Le, [low, _])) if *low != Term::int(0)) =>
            {
                format!(
                    "the ends of this slice are not in the default order: {}",
                    self.in_words(&fault.here, "")
                )
            }
            Purpose::Bounds => format!(
                "{}: {}",
                if fault.is_constant() {
                    "out of bounds"
                } else {
                    "possibly out of bounds"
                },
                self.in_words(&fault.here, "the index ")
            ),
            Purpose::NonNegative => self.in_words(&fault.here, "the length or exponent "),
            _ => format!("cannot prove `{here}`"),
        };
        let message = demand + &self.when(&fault, unproved.verdict);
        self.with_evidence(
            Diagnostic::error(Code::UnprovedConstraint, span, message),
            unproved,
            &fault,
        )
    }

    /// Says why a value does not have the type that `diagnostic` names.
    pub(super) fn unmet_type(&self, diagnostic: Diagnostic, unproved: &Unproved) -> Diagnostic {
        let fault = self.fault(unproved);
        let when = self.when(&fault, unproved.verdict);
        let label = match fault.here.as_node() {
            Some((Op::Eq, [found, wanted]))
                if unproved.purpose == Purpose::Width && fault.is_constant() =>
            {
                format!(
                    "the width is {}, not {}",
                    self.operand(found),
                    self.operand(wanted)
                )
            }
            Some((Op::Eq, [found, wanted])) if unproved.purpose == Purpose::Width => {
                format!(
                    "the width {} must be {}{when}",
                    self.operand(found),
                    self.operand(wanted)
                )
            }
            Some((Op::Eq, _)) if fault.is_constant() => String::new(),
            _ if fault.here == Term::FALSE => String::new(),
            _ => self.in_words(&fault.here, "") + &when,
        };
        self.with_evidence(diagnostic.labelled(label), unproved, &fault)
    }

    fn operand(&self, term: &Term) -> String {
        let text = self.notation.term(term);
        if term.as_int().is_some() {
            text
        } else {
            format!("`{text}`")
        }
    }

    /// A comparison as a sentence about its operand that is not a constant.
    fn in_words(&self, requirement: &Term, subject: &str) -> String {
        let (op, left, right) = match requirement.as_node() {
            Some((Op::Le, [bound @ Term::Int(number), value]))
                if number.is_zero() || value.as_int().is_none() =>
            {
                (Op::Ge, value, bound)
            }
            Some((op @ (Op::Le | Op::Lt | Op::Ge | Op::Gt | Op::Eq | Op::Ne), [left, right])) => {
                (op, left, right)
            }
            Some((Op::In, [value, members @ ..])) => {
                let members: Vec<_> = members
                    .iter()
                    .map(|member| self.notation.term(member))
                    .collect();
                return format!(
                    "{subject}{} must be one of {}",
                    self.operand(value),
                    members.join(", ")
                );
            }
            _ => return format!("`{}` must hold", self.notation.term(requirement)),
        };
        let relation = match op {
            Op::Ge if *right == Term::int(0) => {
                return format!("{subject}{} must not be negative", self.operand(left));
            }
            Op::Le => "be at most",
            Op::Lt => "be below",
            Op::Ge => "be at least",
            Op::Gt => "be above",
            Op::Ne => "not be",
            _ => "be",
        };
        format!(
            "{subject}{} must {relation} {}",
            self.operand(left),
            self.operand(right)
        )
    }

    fn with_evidence(
        &self,
        mut diagnostic: Diagnostic,
        unproved: &Unproved,
        fault: &Violation,
    ) -> Diagnostic {
        for (fact, known) in nearest_facts(&unproved.obligation.facts, &fault.here) {
            let text = format!(
                "{} `{}`",
                source_of(fact.origin),
                self.notation.term(&known)
            );
            let span = self.place_of(fact, &known);
            diagnostic = if span == diagnostic.primary.span {
                diagnostic.note(text.replacen("its type", "the type of this", 1))
            } else {
                diagnostic.also(span, text)
            };
        }
        let mut reread = None;
        fault
            .here
            .each_var(|var| reread = reread.or(self.notation.mutable_read(var)));
        if let Some(name) = reread.filter(|_| unproved.purpose != Purpose::Refinement) {
            diagnostic = diagnostic.note(format!("`{name}` can change, so a test of it says nothing of this read: copy it with `let`, then test and use the copy"));
        }
        if unproved.verdict == Verdict::Unknown {
            diagnostic.code = Code::Undecided;
            diagnostic = diagnostic
                .help("state it in an `assert`, or bound the variables that are multiplied");
        }
        match &unproved.obligation.dump {
            Some(path) => diagnostic.note(format!("the query is in {path}")),
            None => diagnostic,
        }
    }

    /// What a type says of a variable is best shown where the variable is bound.
    fn place_of(&self, fact: &Fact, known: &Term) -> Span {
        let mut newest = None;
        known.each_var(|var| newest = newest.max(Some(var)));
        let variable = newest
            .and_then(|var| self.notation.ghost(var))
            .filter(|ghost| matches!(ghost.role, GhostRole::Value | GhostRole::Length));
        variable
            .filter(|_| fact.origin == Origin::Type)
            .map_or(fact.span, |ghost| ghost.span)
    }
}

/// The latest few facts that speak of the goal's variables, each cut down to the parts that do.
fn nearest_facts<'f>(facts: &'f [Fact], goal: &Term) -> Vec<(&'f Fact, Term)> {
    let bears = |part: &&Term| {
        part.size() <= MAX_FACT_SIZE
            && part.any_var(&mut |var| goal.any_var(&mut |other| other == var))
    };
    let together = facts.chunk_by(|a, b| a.span == b.span && a.origin == b.origin);
    let relevant = together.rev().map(|group| {
        let parts = group.iter().flat_map(|fact| fact.term.conjuncts());
        (&group[0], Term::new(Op::And, parts.filter(bears).cloned()))
    });
    relevant
        .filter(|(_, known)| *known != Term::TRUE && known.size() <= MAX_FACT_SIZE)
        .take(MAX_FACTS)
        .collect()
}

fn source_of(origin: Origin) -> &'static str {
    match origin {
        Origin::Signature => "the signature promises",
        Origin::Type => "its type says",
        Origin::Definition => "this gives",
        Origin::Global => "this declares",
        Origin::ThenBranch => "in the `then` branch,",
        Origin::ElseBranch => "in the `else` branch,",
        Origin::Guard => "the guard gives",
        Origin::Pattern => "the pattern gives",
        Origin::Assertion => "this asserts",
        Origin::LeftOperand => "the left operand gives",
        Origin::EarlyExit => "after this early exit,",
        Origin::LoopCondition => "inside the loop,",
        Origin::LoopBounds => "the loop's bounds give",
    }
}

fn listed(mut items: Vec<String>) -> String {
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} and {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}

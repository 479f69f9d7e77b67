//! Running all rounds of a `foreach` at once, by widening (Cousot and Cousot, POPL 1977).
//!
//! The body runs for an arbitrary round. Whatever it changes becomes a *hole*, a new input, and the
//! body runs again, until it changes nothing but holes. For `foreach (i from 0 to n) x[7 .. 0] = f(i)`,
//! the state at the head of a round is then `x[63 .. 8] @ hole`.
//!
//! That state stands for the one before the loop, and a round leads from any state that it stands for
//! to another. So, by induction, it stands for the state at the head of every round and after the last.

use crate::verify::execute::{EventKind, Executor, Memory, Path, Rounds, Run, State};
use crate::verify::symbolic::{Bits, FALSE, Id, Op, Origin, Range, Sort, TRUE, Value};
use rustc_hash::FxHashSet;
use std::rc::Rc;

const MAX_PASSES: usize = 8;
/// From this pass on, a bitvector that changes becomes one hole, whatever fields stay.
const COARSE_PASS: usize = 3;

/// What a loop was widened to.
pub struct Widened {
    pub head: State,
    /// When an arbitrary round reaches its end, and the state then.
    pub round: Option<(Id, State)>,
}

struct Widening {
    /// That of the abstraction.
    number: u32,
    holes: FxHashSet<Id>,
    pass: usize,
    /// Whether the last round changed nothing but holes.
    is_stable: bool,
}

/// Leaves the executor after the loop, or gives `None` and leaves it as it was. `undo` is called
/// whenever a pass is thrown away.
pub fn run<'e>(
    executor: &mut Executor<'e>,
    rounds: &Rounds<'e>,
    number: u32,
    undo: impl Fn(),
) -> Run<Option<Widened>> {
    let mut widening = Widening {
        number,
        holes: FxHashSet::default(),
        pass: 0,
        is_stable: false,
    };
    let (start, mut head) = (executor.checkpoint(), executor.snapshot());
    let (first_event, path) = (executor.path.record.events.len(), &mut executor.path);
    let distance = rounds.distance(&mut path.terms);
    let round = Range {
        low: Some(i64::from(rounds.first).into()),
        high: path.bounds(distance).high,
    };
    let round = path.fresh(Origin::Forgotten(number), Sort::Int, round);
    let (counter, is_within) = rounds.counter(&mut path.terms, round);
    while widening.pass < MAX_PASSES {
        // The paths that look at a round are apart from those that go on after the loop.
        let looks = executor
            .path
            .fresh(Origin::Forgotten(number), Sort::Bool, Range::ALL);
        let looks = executor.path.terms.and(looks, is_within);
        executor.restore(head.clone());
        executor.forget_results();
        widening.is_stable = true;
        let variables = head.variables.len();
        let ended = executor.under(looks, |executor| {
            rounds.run(executor, counter)?;
            executor.state.variables.truncate(variables);
            let (when, end) = (executor.path.condition(), executor.snapshot());
            Ok((widening.state(executor, &head, &end)?, (when, end)))
        })?;
        let (wider, round) = ended.map_or((Some(head.clone()), None), |(_, (wider, round))| {
            (wider, Some(round))
        });
        // What a round assumes would be lost to the paths after the loop.
        let assumes = executor.path.record.events[first_event..]
            .iter()
            .any(|it| matches!(it.kind, EventKind::Assumed));
        let Some(wider) = wider.filter(|_| !assumes) else {
            break;
        };
        if widening.is_stable {
            executor.restore(head.clone());
            executor.forget_results();
            let goes_on = executor.path.terms.not(looks);
            return executor
                .path
                .restrict(goes_on)
                .map(|()| Some(Widened { head, round }));
        }
        executor.roll_back(&start);
        undo();
        (head, widening.pass) = (wider, widening.pass + 1);
    }
    executor.roll_back(&start);
    undo();
    Ok(None)
}

impl Widening {
    /// A state that stands for both. `None` if a value changes its form.
    fn state(
        &mut self,
        executor: &mut Executor<'_>,
        head: &State,
        end: &State,
    ) -> Run<Option<State>> {
        if head.world != end.world {
            return Ok(None);
        }
        let (mut wider, mut sizes) = (head.clone(), Vec::new());
        for (own, last) in wider.variables.iter_mut().zip(&end.variables) {
            let Some(value) = self.value(&mut executor.path, own, last, &mut sizes) else {
                return Ok(None);
            };
            *own = value;
        }
        for (&name, last) in end
            .registers
            .iter()
            .filter(|it| head.registers.get(it.0) != Some(it.1))
        {
            let own = executor.register_in(head, name)?;
            let Some(value) = self.value(&mut executor.path, &own, last, &mut sizes) else {
                return Ok(None);
            };
            Rc::make_mut(&mut wider.registers).insert(name, value);
        }
        if !head.memory.is(&end.memory) && !head.memory.is_forgotten() {
            (wider.memory, self.is_stable) = (Memory::forgotten(self.number), false);
        }
        let are_same = executor.path.terms.all(sizes);
        if are_same == FALSE {
            return Ok(None);
        }
        let differ = executor.path.terms.not(are_same);
        executor
            .path
            .unsupported_if(differ, "a loop that changes the size of a value")?;
        Ok(Some(wider))
    }

    fn hole(&mut self, path: &mut Path<'_>, sort: Sort, range: Range) -> Id {
        let hole = path.fresh(Origin::Forgotten(self.number), sort, range);
        self.holes.extend(hole.number().map(|_| hole));
        self.is_stable = false;
        hole
    }

    fn leaf(&mut self, path: &mut Path<'_>, head: Id, end: Id) -> Id {
        let (own, is_hole) = (
            path.terms.range(head).into_owned(),
            self.holes.contains(&head),
        );
        let sort = path.terms.sort(head);
        let mut both = if sort == Sort::Int {
            own.hull(&path.bounds(end))
        } else {
            Range::ALL
        };
        if head == end || is_hole && both == own {
            return head;
        }
        // A bound that moves again is given up, so that this ends.
        if is_hole && self.pass >= COARSE_PASS {
            both.low.take_if(|it| Some(&*it) != own.low.as_ref());
            both.high.take_if(|it| Some(&*it) != own.high.as_ref());
        }
        self.hole(path, sort, both)
    }

    /// Adds to `sizes` what must hold for the two to have the same sizes.
    fn value(
        &mut self,
        path: &mut Path<'_>,
        head: &Value,
        end: &Value,
        sizes: &mut Vec<Id>,
    ) -> Option<Value> {
        use Value::*;
        let mut each = |this: &mut Self, heads: &[Value], ends: &[Value]| {
            let pairs = (heads.len() == ends.len()).then(|| heads.iter().zip(ends))?;
            pairs
                .map(|(head, end)| this.value(path, head, end, sizes))
                .collect::<Option<_>>()
        };
        Some(match (head, end) {
            _ if head == end => head.clone(),
            (_, Absent) => head.clone(),
            (Tuple(a), Tuple(b)) => Tuple(each(self, a, b)?),
            (Struct(name, a), Struct(_, b)) => Struct(*name, each(self, a, b)?),
            (Vector(a), Vector(b)) => Vector(each(self, a, b)?),
            (Bool(a), Bool(b)) => Bool(self.leaf(path, *a, *b)),
            (Int(a), Int(b)) => Int(self.leaf(path, *a, *b)),
            (Real(a), Real(b)) => Real(self.leaf(path, *a, *b)),
            (Text(a), Text(b)) => Text(self.leaf(path, *a, *b)),
            (Enum(name, a), Enum(_, b)) => Enum(*name, self.leaf(path, *a, *b)),
            (Bits(a), Bits(b)) => {
                sizes.push(path.terms.eq(a.width, b.width));
                Bits(self.bits(path, *a, *b))
            }
            (Smashed(..), _) | (_, Smashed(..)) => {
                let (own, last) = (path.terms.form_of(head)?, path.terms.form_of(end)?);
                sizes.push(path.terms.same_form(&own, &last)?);
                self.is_stable &= own == *head;
                own
            }
            (Union(..), Union(..)) => self.union(path, head, end, sizes)?,
            _ => return None,
        })
    }

    fn bits(&mut self, path: &mut Path<'_>, head: Bits, end: Bits) -> Bits {
        let size = path.terms.size_of(head);
        if self.holes.contains(&head.term) {
            return head;
        }
        if head.width != Id::Small(size.room.into())
            || self.pass >= COARSE_PASS && !self.is_covered(path, head, end)
        {
            let hole = path.fresh(
                Origin::Forgotten(self.number),
                Sort::Bits(size.room),
                Range::ALL,
            );
            let whole = path.terms.fit(hole, size);
            self.holes.insert(whole.term);
            self.is_stable = false;
            return whole;
        }
        let (last, mut wider) = (path.terms.resize(end.term, size.room), Id::Word(0, 0));
        for (low, width) in self.fields(path, head.term, last) {
            let [own, last] = [head.term, last].map(|it| path.terms.extract(it, low, width));
            let field = self.leaf(path, own, last);
            wider = path.terms.concat(field, wider);
        }
        Bits {
            term: wider,
            ..head
        }
    }

    fn is_covered(&self, path: &mut Path<'_>, head: Bits, end: Bits) -> bool {
        let last = path.terms.resize(end.term, path.terms.width(head.term));
        self.fields(path, head.term, last)
            .into_iter()
            .all(|(low, width)| {
                let [own, last] = [head.term, last].map(|it| path.terms.extract(it, low, width));
                own == last || self.holes.contains(&own)
            })
    }

    /// The low end and the width of each piece that the two are made of. No hole is cut.
    fn fields(&self, path: &Path<'_>, head: Id, end: Id) -> Vec<(u32, u32)> {
        let pieces = |whole: Id| {
            let (mut pending, mut found) = (vec![(whole, 0)], Vec::new());
            while let Some((id, low)) = pending.pop() {
                match path.terms.operands(id, Op::Concat) {
                    Some([above, below]) => {
                        pending.extend([(above, low + path.terms.width(below)), (below, low)])
                    }
                    None => found.push((id, low..low + path.terms.width(id))),
                }
            }
            found
        };
        let own = pieces(head);
        let is_in_hole = |cut: &u32| {
            own.iter()
                .any(|(id, bits)| self.holes.contains(id) && bits.start < *cut && *cut < bits.end)
        };
        let mut cuts: Vec<u32> = own
            .iter()
            .cloned()
            .chain(pieces(end))
            .map(|it| it.1.end)
            .chain([0])
            .filter(|it| !is_in_hole(it))
            .collect();
        cuts.sort_unstable();
        cuts.dedup();
        cuts.windows(2).map(|it| (it[0], it[1] - it[0])).collect()
    }

    fn union(
        &mut self,
        path: &mut Path<'_>,
        head: &Value,
        end: &Value,
        sizes: &mut Vec<Id>,
    ) -> Option<Value> {
        let (Value::Union(heads), Value::Union(ends)) = (head, end) else {
            return None;
        };
        let mut cases = heads.to_vec();
        let mut is_same_choice = heads.len() == ends.len();
        for (constructor, when, payload) in ends.iter() {
            match cases.iter_mut().find(|it| it.0 == *constructor) {
                Some(own) if own.2 != Value::Absent => {
                    is_same_choice &= own.1 == *when;
                    let mut inner = Vec::new();
                    own.2 = self.value(path, &own.2, payload, &mut inner)?;
                    let are_same = path.terms.all(inner);
                    sizes.push(path.terms.implies(*when, are_same));
                }
                Some(_) => return None,
                None => cases.push((*constructor, FALSE, self.any_like(path, payload)?)),
            }
        }
        let is_open = cases.len() == heads.len()
            && (cases.len() == 1 && cases[0].1 == TRUE || self.holes.contains(&cases[0].1));
        if !is_open && (!is_same_choice || cases.len() != heads.len()) {
            let tag = self.hole(path, Sort::Int, Range::between(0, cases.len() - 1));
            for (number, case) in (0..).zip(&mut cases) {
                case.1 = path.terms.eq(tag, Id::Small(number));
            }
            self.holes.extend(cases[0].1.number().map(|_| cases[0].1));
        }
        Some(Value::Union(cases.into()))
    }

    /// A value with holes for all that is not constant in `value`, which is of one round only.
    fn any_like(&mut self, path: &mut Path<'_>, value: &Value) -> Option<Value> {
        use Value::*;
        let mut hole = |id: &Id| {
            let (sort, range) = (path.terms.sort(*id), path.terms.range(*id).into_owned());
            if path.terms.is_constant(*id) {
                *id
            } else {
                self.hole(path, sort, range)
            }
        };
        Some(match value {
            Bool(id) => Bool(hole(id)),
            Int(id) => Int(hole(id)),
            Text(id) => Text(hole(id)),
            Enum(name, id) => Enum(*name, hole(id)),
            Bits(bits) if bits.width.number().is_none() => Bits(self::Bits {
                term: hole(&bits.term),
                ..*bits
            }),
            Unit => Unit,
            Tuple(parts) => Tuple(
                parts
                    .iter()
                    .map(|it| self.any_like(path, it))
                    .collect::<Option<_>>()?,
            ),
            Struct(name, parts) => Struct(
                *name,
                parts
                    .iter()
                    .map(|it| self.any_like(path, it))
                    .collect::<Option<_>>()?,
            ),
            Union(cases) => {
                let tag = self.hole(
                    path,
                    Sort::Int,
                    Range::between(0, cases.len().checked_sub(1)?),
                );
                let mut wider = Vec::new();
                for (number, case) in (0..).zip(cases.iter()) {
                    wider.push((
                        case.0,
                        path.terms.eq(tag, Id::Small(number)),
                        self.any_like(path, &case.2)?,
                    ));
                }
                self.holes.extend(wider[0].1.number().map(|_| wider[0].1));
                Union(wider.into())
            }
            _ => return None,
        })
    }
}

//! The two revisions' graphs, walked side by side. Two nodes are the same if their hashes are, and
//! so are those of all that they use, pair by pair. A callee may therefore be renamed or recursive.

use super::digest::{Digest, Node};
use super::revision::Revision;
use super::subject::{Subject, Target};
use crate::source::Symbol;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

#[derive(Default)]
struct Pair {
    is_changed: bool,
    /// Whether its own code has a `try`.
    catches: bool,
    users: Vec<usize>,
    /// The subject whose verdict settles it.
    owner: Option<usize>,
}

pub struct Graph {
    pairs: IndexMap<[Node; 2], Pair, FxBuildHasher>,
    /// The pairs of each subject that both revisions have: of its code, and of its signature.
    of_subject: Vec<Vec<usize>>,
    /// For each pair, whether it has changed other than through a subject.
    is_own_change: Vec<bool>,
}

impl Graph {
    pub fn new(revisions: &[Revision<'_>; 2], subjects: &[Subject]) -> Self {
        let mut graph = Self {
            pairs: IndexMap::default(),
            of_subject: Vec::new(),
            is_own_change: Vec::new(),
        };
        let (mut owners, mut parts) = (FxHashMap::default(), FxHashMap::<_, Vec<usize>>::default());
        for (number, subject) in subjects.iter().enumerate() {
            let pair = subject.nodes().map(|it| graph.number_of(it));
            let signature = subject.signatures().map(|it| graph.number_of(it));
            graph
                .of_subject
                .push(pair.into_iter().chain(signature).collect());
            owners.extend(subject.signatures().map(|it| (it, number)));
            if let (Some(pair), Some(nodes)) = (pair, subject.nodes()) {
                owners.extend(subject.is_listed.then_some((nodes, number)));
                if let (Some([Target::Function(old), Target::Function(new)]), Some(_)) =
                    (subject.both(), subject.constructor)
                {
                    parts
                        .entry([old, new].map(|it| Node::Function(it, None)))
                        .or_default()
                        .push(pair);
                }
            }
        }
        // A function that is compared in parts is the same if they are.
        for whole in parts.keys() {
            graph.number_of(*whole);
        }
        for at in 0.. {
            let Some((&nodes, _)) = graph.pairs.get_index(at) else {
                break;
            };
            let (is_changed, uses) = match parts.get(&nodes) {
                Some(parts) => (false, parts.clone()),
                None => graph.walk(revisions, at, nodes),
            };
            uses.iter().for_each(|it| graph.pairs[*it].users.push(at));
            let whole = nodes.map(|it| match it {
                Node::Function(id, _) => Node::Function(id, None),
                other => other,
            });
            let pair = &mut graph.pairs[at];
            pair.owner = owners.get(&nodes).or(owners.get(&whole)).copied();
            pair.is_changed = is_changed;
        }
        // The parts of a function are subjects, and the whole only passes their changes on.
        graph.is_own_change = graph.users_of(graph.changed(), |pair| pair.owner.is_none());
        graph
    }

    fn number_of(&mut self, nodes: [Node; 2]) -> usize {
        let entry = self.pairs.entry(nodes);
        let number = entry.index();
        entry.or_default();
        number
    }

    /// Whether the pair differs in itself, and what it uses. If it does, those are paired by name.
    fn walk(
        &mut self,
        [old, new]: &[Revision<'_>; 2],
        at: usize,
        nodes: [Node; 2],
    ) -> (bool, Vec<usize>) {
        let digests = (old.digest(nodes[0]), new.digest(nodes[1]));
        self.pairs[at].catches = digests.1.as_ref().is_some_and(|it| it.catches);
        let (mut is_changed, mut uses) = self.pair_uses([old, new], digests);
        if let [Node::Input(before), Node::Input(now)] = nodes {
            let parts: FxHashMap<Symbol, _> = old.spec.parts_of(before).into_iter().collect();
            let kept: Vec<_> = new
                .spec
                .parts_of(now)
                .into_iter()
                .filter_map(|(part, ty)| Some((*parts.get(&part)?, ty)))
                .collect();
            is_changed |= kept.is_empty() && !parts.is_empty();
            for (a, b) in kept {
                let (differs, more) = self.pair_uses(
                    [old, new],
                    (
                        Some(old.part_of_input(before, a)),
                        Some(new.part_of_input(now, b)),
                    ),
                );
                is_changed |= differs;
                uses.extend(more);
            }
        }
        if let [Node::Fields(before), Node::Fields(now)] = nodes {
            for (a, b) in old
                .spec
                .parts_of(before)
                .into_iter()
                .zip(new.spec.parts_of(now))
            {
                let digests = (Some(old.fields_in(a.1)), Some(new.fields_in(b.1)));
                let (differs, more) = self.pair_uses([old, new], digests);
                is_changed |= differs || a.0 != b.0;
                uses.extend(more);
            }
        }
        (is_changed, uses)
    }

    fn pair_uses(
        &mut self,
        [old, new]: [&Revision<'_>; 2],
        digests: (Option<Digest>, Option<Digest>),
    ) -> (bool, Vec<usize>) {
        match digests {
            (Some(a), Some(b)) if a.hash == b.hash && a.uses.len() == b.uses.len() => {
                let pairs = a.uses.into_iter().zip(b.uses);
                (false, pairs.map(|(a, b)| self.number_of([a, b])).collect())
            }
            (before, now) => {
                let mut pairs = namesakes(new, old, now);
                pairs.iter_mut().for_each(|it| it.reverse());
                pairs.extend(namesakes(old, new, before));
                (
                    true,
                    pairs.into_iter().map(|it| self.number_of(it)).collect(),
                )
            }
        }
    }

    /// For each pair, whether it is among `starts` or uses one, by way of pairs that `may_pass`.
    fn users_of(
        &self,
        starts: impl Iterator<Item = usize>,
        may_pass: impl Fn(&Pair) -> bool,
    ) -> Vec<bool> {
        let (mut is_reached, mut pending) =
            (vec![false; self.pairs.len()], starts.collect::<Vec<_>>());
        while let Some(at) = pending.pop() {
            if !std::mem::replace(&mut is_reached[at], true) && may_pass(&self.pairs[at]) {
                pending.extend(&self.pairs[at].users);
            }
        }
        is_reached
    }

    fn changed(&self) -> impl Iterator<Item = usize> {
        (0..self.pairs.len()).filter(|it| self.pairs[*it].is_changed)
    }

    fn by_subject(&self, of_pairs: &[bool]) -> Vec<bool> {
        self.of_subject
            .iter()
            .map(|it| it.iter().any(|it| of_pairs[*it]))
            .collect()
    }

    /// For each pair, whether it may throw the text of one of the `lenient` subjects.
    fn may_throw_text(&self, lenient: &[bool]) -> Vec<bool> {
        let is_lenient = |at: &usize| self.pairs[*at].owner.is_some_and(|it| lenient[it]);
        self.users_of((0..self.pairs.len()).filter(is_lenient), |_| true)
    }

    /// The same for each subject.
    pub fn throws_text_of(&self, lenient: &[bool]) -> Vec<bool> {
        self.by_subject(&self.may_throw_text(lenient))
    }

    /// For each subject, whether it may differ when those that are `proved` do not, and whether that
    /// is for more than its signature. Those that are `lenient` may still differ in the text of an
    /// exception, so a `try` above one counts as a change.
    pub fn in_doubt(&self, proved: &[bool], lenient: &[bool]) -> [Vec<bool>; 2] {
        let is_open = |pair: &Pair| pair.owner.is_none_or(|it| !proved[it]);
        let has_text = self.may_throw_text(lenient);
        let readers = (0..self.pairs.len()).filter(|it| has_text[*it] && self.pairs[*it].catches);
        let reached = self.users_of(self.changed().chain(readers), is_open);
        [2, 1].map(|count| {
            let subjects = self.of_subject.iter().zip(proved);
            subjects
                .map(|(pairs, is_proved)| {
                    !is_proved && pairs.iter().take(count).any(|it| reached[*it])
                })
                .collect()
        })
    }

    /// For each subject, the subjects that use it with no other subject between them.
    pub fn callers(&self) -> Vec<Vec<usize>> {
        let mut callers = vec![IndexSet::new(); self.of_subject.len()];
        for pair in &self.pairs {
            let Some(owner) = pair.1.owner else { continue };
            let mut users: IndexSet<usize> = pair.1.users.iter().copied().collect();
            for at in 0.. {
                let Some(&user) = users.get_index(at) else {
                    break;
                };
                match self.pairs[user].owner {
                    Some(caller) => callers[owner].extend((caller != owner).then_some(caller)),
                    None => users.extend(&self.pairs[user].users),
                }
            }
        }
        callers.into_iter().map(Vec::from_iter).collect()
    }

    /// For each subject, whether it has changed other than through another subject.
    pub fn roots(&self) -> Vec<bool> {
        self.by_subject(&self.is_own_change)
    }

    /// For each subject, whether it uses what has changed in `root`.
    pub fn reached_by(&self, root: usize) -> Vec<bool> {
        let starts = (0..self.pairs.len())
            .filter(|it| self.is_own_change[*it] && self.pairs[*it].owner == Some(root));
        self.by_subject(&self.users_of(starts, |_| true))
    }
}

/// The functions that changed code uses, each with its namesake in the `other` revision. One that
/// has none gives way to those that it uses.
fn namesakes(own: &Revision<'_>, other: &Revision<'_>, digest: Option<Digest>) -> Vec<[Node; 2]> {
    let mut uses: IndexSet<Node> = digest.into_iter().flat_map(|it| it.uses).collect();
    let mut pairs = Vec::new();
    for at in 0.. {
        let Some(&node) = uses.get_index(at) else {
            break;
        };
        let Node::Function(id, tag) = node else {
            continue;
        };
        match other.function_called(own.alias_of(id)) {
            Some(namesake) => pairs.push([node, Node::Function(namesake, tag)]),
            None => uses.extend(own.digest(node).into_iter().flat_map(|it| it.uses)),
        }
    }
    pairs
}

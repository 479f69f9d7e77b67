//! Finding a name as it stood at some place, and only if that place may see it.

use super::{
    Candidates, Entry, Env, FunctionId, Overloaded, Role, TypeDef, TypeKind, Value, Viewpoint,
};
use crate::refine::failure::{Checked, Failure, Problem, Space, failure, phrase};
use crate::refine::term::{Access, ModuleId, Order};
use crate::source::{Name, Span, Symbol};
use smallvec::SmallVec;

impl Env<'_> {
    pub fn can_see(&self, access: Access, view: Viewpoint) -> bool {
        let Some(owner) = access.module else {
            return !access.private || view.access.module.is_none() || view.access.sees_all;
        };
        view.access.sees_all
            || view.access.module.is_some_and(|user| {
                user == owner
                    || !access.private && self.modules[user.0 as usize].requires.contains(&owner)
            })
    }

    /// The entry if it exists at `view`, and a failure if it exists but is hidden.
    fn admit<'a, T>(
        &self,
        entry: Option<&'a Entry<T>>,
        name: Name,
        view: Viewpoint,
    ) -> Checked<Option<&'a T>> {
        match entry.filter(|entry| entry.clock < view.clock) {
            Some(entry) if !self.can_see(entry.access, view) => Err(hidden(name, entry)),
            entry => Ok(entry.map(|entry| &entry.item)),
        }
    }

    pub fn value(&self, name: Name, view: Viewpoint) -> Checked<Option<&Value>> {
        self.admit(self.values.get(&name.symbol), name, view)
    }

    pub fn type_def(&self, name: Name, view: Viewpoint) -> Checked<&TypeDef> {
        self.admit(self.types.get(&name.symbol), name, view)?
            .ok_or_else(|| self.unknown(name, Space::Type))
    }

    /// A public enum that `view` cannot see, but may name with a warning, as released models do.
    pub fn tolerated_enum(&self, name: Name, view: Viewpoint) -> Option<&TypeDef> {
        let entry = self.types.get(&name.symbol)?;
        let is_enum = matches!(entry.item.kind, TypeKind::Enum(_));
        let (owner, user) = (entry.access.module?, view.access.module?);
        let is_tolerated = is_enum
            && !entry.access.private
            && entry.clock < view.clock
            && (self.dialect.unscoped_enums || self.must_precede(owner, user));
        is_tolerated.then_some(&entry.item)
    }

    fn must_precede(&self, earlier: ModuleId, later: ModuleId) -> bool {
        let (mut pending, mut seen) = (vec![later], vec![false; self.modules.len()]);
        while let Some(module) = pending.pop() {
            let before = self.modules[module.0 as usize].follows.iter();
            pending.extend(before.filter(|it| !std::mem::replace(&mut seen[it.0 as usize], true)));
        }
        seen[earlier.0 as usize]
    }

    pub fn function(&self, name: Name, view: Viewpoint) -> Checked<Option<FunctionId>> {
        let id = self.functions.get(&name.symbol).copied();
        Ok(self
            .admit(id.map(|id| self.function_entry(id)), name, view)?
            .and(id))
    }

    pub fn unknown(&self, name: Name, space: Space) -> Failure {
        let problem = match self.broken.contains(&name.symbol) {
            true => Problem::Broken,
            false => Problem::Unknown {
                name: name.symbol,
                space,
                locals: Vec::new(),
            },
        };
        Failure::new(name.span, problem).settled()
    }

    /// The functions that a call of `name` may mean, in the order to try them.
    pub fn candidates(&self, name: Name, view: Viewpoint) -> Checked<Candidates> {
        let (mut found, mut hidden_ones) = (Candidates::new(), Candidates::new());
        self.gather(
            name.symbol,
            view,
            &mut SmallVec::new(),
            &mut found,
            &mut hidden_ones,
        );
        if found.is_empty() {
            match (self.function(name, view)?, hidden_ones.first()) {
                (Some(id), _) => self.push_directions(id, &mut found),
                (None, Some(&id)) => return Err(hidden(name, self.function_entry(id))),
                (None, None) => return Err(self.unknown(name, Space::Function)),
            }
        }
        Ok(found)
    }

    /// The members of an overload that `view` would have, were it to see into every module.
    pub fn hidden_candidates(&self, name: Symbol, view: Viewpoint) -> Candidates {
        let mut hidden_ones = Candidates::new();
        self.gather(
            name,
            view,
            &mut SmallVec::new(),
            &mut Candidates::new(),
            &mut hidden_ones,
        );
        hidden_ones
    }

    fn gather(
        &self,
        name: Symbol,
        view: Viewpoint,
        visited: &mut SmallVec<[Symbol; 4]>,
        found: &mut Candidates,
        hidden_ones: &mut Candidates,
    ) {
        let Some(members) = self
            .overloads
            .get(&name)
            .filter(|_| !visited.contains(&name))
        else {
            return;
        };
        visited.push(name);
        for (member, _) in members.iter().take_while(|(_, clock)| *clock < view.clock) {
            match *member {
                Overloaded::Overload(inner) => {
                    self.gather(inner, view, visited, found, hidden_ones)
                }
                Overloaded::Function(id) if self.can_see(self.function_entry(id).access, view) => {
                    self.push_directions(id, found);
                }
                Overloaded::Function(id) => hidden_ones.push(id),
            }
        }
    }

    fn push_directions(&self, id: FunctionId, found: &mut Candidates) {
        match self.signature(id).role {
            Role::Mapping {
                forwards,
                backwards,
            } => found.extend([forwards, backwards]),
            _ => found.push(id),
        }
    }

    /// The ends of a slice as `(low, high)`, under the default order.
    pub fn in_order<'a, T>(
        &self,
        view: Viewpoint,
        first: &'a T,
        last: &'a T,
        span: Span,
    ) -> Checked<(&'a T, &'a T)> {
        match self
            .order
            .as_ref()
            .filter(|order| order.clock < view.clock)
            .map(|order| order.item)
        {
            Some(Order::Increasing) => Ok((first, last)),
            Some(Order::Decreasing) => Ok((last, first)),
            None => Err(failure!(
                BadDefinition,
                span,
                "a slice needs a bit order, and none is set"
            )
            .help(phrase!(
                "put `default Order dec` at the top of the first file"
            ))
            .settled()),
        }
    }
}

pub fn hidden<T>(name: Name, entry: &Entry<T>) -> Failure {
    Failure::new(
        name.span,
        Problem::Hidden {
            name: name.symbol,
            declared: entry.span,
            access: entry.access,
        },
    )
    .settled()
}

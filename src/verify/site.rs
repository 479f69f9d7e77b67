//! Where a run is: the calls and the rounds of loops that led there.
//!
//! A site is the same in every run that comes that way, so a replay finds the value of an
//! `undefined` by its site. It also gives a fault its call stack.

use crate::source::{Span, Symbol};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash, Hasher};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Hop {
    /// A call of this function, written at this place.
    Call(Span, Symbol),
    /// A round of the loop at this place.
    Round(Span, u32),
    /// The statement at this place.
    Statement(Span),
}

impl Hop {
    pub fn span(self) -> Span {
        let (Hop::Call(span, _) | Hop::Round(span, _) | Hop::Statement(span)) = self;
        span
    }
}

#[derive(Clone, Debug, Default)]
pub struct Site(Option<Arc<Link>>);

#[derive(Debug)]
struct Link {
    hop: Hop,
    outer: Site,
    hash: u64,
    route: Route,
}

/// A hash of a site without the numbers of its rounds. It only steers searches, so a collision is harmless.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Route(u64);

/// A number that looks random, and is always the same for one `seed`.
pub fn stable_hash(seed: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(seed)
}

impl Site {
    pub fn then(&self, hop: Hop) -> Site {
        let any_round = match hop {
            Hop::Round(span, _) => Hop::Round(span, 0),
            other => other,
        };
        Site(Some(Arc::new(Link {
            hop,
            outer: self.clone(),
            hash: stable_hash((self, hop)),
            route: Route(stable_hash((self.route(), any_round))),
        })))
    }

    /// `inner`, for a run that started here.
    pub fn join(&self, inner: &Site) -> Site {
        let hops: Vec<Hop> = inner.hops().collect();
        hops.iter()
            .rev()
            .fold(self.clone(), |site, hop| site.then(*hop))
    }

    /// The same site, for a run that started inside its outermost hop.
    pub fn below_outermost(&self) -> Site {
        let hops: Vec<Hop> = self.hops().collect();
        hops.iter()
            .rev()
            .skip(1)
            .fold(Site::default(), |site, hop| site.then(*hop))
    }

    pub fn route(&self) -> Route {
        self.0.as_ref().map_or(Route(0), |it| it.route)
    }

    /// This site and those that it lies in, innermost first.
    pub fn ancestors(&self) -> impl Iterator<Item = &Site> {
        std::iter::successors(Some(self), |it| Some(&it.0.as_ref()?.outer))
            .filter(|it| it.0.is_some())
    }

    /// Innermost first.
    pub fn hops(&self) -> impl Iterator<Item = Hop> {
        self.ancestors().filter_map(|it| Some(it.0.as_ref()?.hop))
    }

    /// The running functions, innermost first, each with the place of its call.
    pub fn calls(&self) -> impl Iterator<Item = (Span, Symbol)> {
        self.hops().filter_map(|hop| match hop {
            Hop::Call(span, function) => Some((span, function)),
            _ => None,
        })
    }

    fn digest(&self) -> u64 {
        self.0.as_ref().map_or(0, |it| it.hash)
    }
}

impl PartialEq for Site {
    fn eq(&self, other: &Site) -> bool {
        self.digest() == other.digest() && self.hops().eq(other.hops())
    }
}

impl Eq for Site {}

impl Hash for Site {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.digest());
    }
}

/// The hops of a running program. A [`Site`] is built only when one is asked for, which is seldom.
#[derive(Default)]
pub struct Hops {
    hops: Vec<Hop>,
    /// The sites of the first so many hops.
    built: Vec<Site>,
}

impl Hops {
    #[inline]
    pub fn push(&mut self, hop: Hop) {
        self.hops.push(hop);
    }

    #[inline]
    pub fn pop(&mut self) {
        self.hops.pop();
        self.built.truncate(self.hops.len());
    }

    pub fn site(&mut self) -> Site {
        let mut site = self.built.last().cloned().unwrap_or_default();
        for hop in &self.hops[self.built.len()..] {
            site = site.then(*hop);
            self.built.push(site.clone());
        }
        site
    }
}

//! What the parser uses to build a surface tree.

use super::fixity::Fixity;
use super::history::{History, Ordinal};
use super::surface::*;
use super::token::Token;
use super::{Version, literal};
use crate::source::{Name, Span, Symbol};
use bumpalo::Bump;
use bumpalo::collections::Vec as Growing;
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};

/// Interns through a table of this thread's own, because threads slow each other at the shared one.
pub fn intern(text: &str) -> Symbol {
    thread_local! {
        static SEEN: RefCell<FxHashMap<&'static str, Symbol>> = RefCell::default();
    }
    SEEN.with_borrow_mut(|seen| {
        seen.get(text).copied().unwrap_or_else(|| {
            let symbol = Symbol::new(text);
            seen.insert(symbol.as_str(), symbol);
            symbol
        })
    })
}

pub struct Builder<'a> {
    pub arena: &'a Bump,
    /// The whole file.
    pub source: &'a str,
    pub version: Version,
    pub fixities: &'a History<Fixity>,
    pub ordinal: Ordinal,
    /// A definition that a conditional leaves out need only fit the grammar.
    pub is_active: bool,
    pub allows_internal: bool,
}

impl<'a> Builder<'a> {
    pub fn text(&self, span: Span) -> &'a str {
        &self.source[span.start as usize..span.end as usize]
    }

    pub fn keep<T>(&self, value: T) -> &'a T {
        self.arena.alloc(value)
    }

    pub fn leaf<K>(&self, span: Span, kind: K) -> &'a Node<K> {
        self.keep(Node { kind, span })
    }

    pub fn node<K>(&self, first: Span, last: Span, kind: K) -> &'a Node<K> {
        self.leaf(
            Span {
                end: last.end,
                ..first
            },
            kind,
        )
    }

    pub fn list<T>(&self, first: T) -> Growing<'a, T> {
        let mut list = Growing::with_capacity_in(4, self.arena);
        list.push(first);
        list
    }

    pub fn empty_list<T>(&self) -> Growing<'a, T> {
        Growing::new_in(self.arena)
    }

    pub fn prepend<T: Copy>(&self, first: T, rest: &[T]) -> &'a [T] {
        let item = |index: usize| index.checked_sub(1).map_or(first, |index| rest[index]);
        self.arena.alloc_slice_fill_with(rest.len() + 1, item)
    }

    pub fn name(&self, token: Token) -> Name {
        Name {
            symbol: intern(self.text(token.span)),
            span: token.span,
        }
    }

    /// A string, as a name. The lexer has already checked its escapes.
    pub fn quoted(&self, token: Token) -> Name {
        let contents = literal::string(self.text(token.span), token.span);
        Name::new(&contents.unwrap_or_default(), token.span)
    }

    pub fn binder(
        &self,
        names: &'a [Name],
        kind: Option<Token>,
        is_constant: bool,
    ) -> &'a Binder<'a> {
        self.keep(Binder {
            names,
            kind,
            is_constant,
            unknown: Cell::new(0),
        })
    }

    pub fn quantifier(
        &self,
        binders: &'a [&'a Binder<'a>],
        constraint: Option<Type<'a>>,
    ) -> &'a Quantifier<'a> {
        self.keep(Quantifier {
            binders,
            constraint,
        })
    }

    /// One external name for every target.
    pub fn external(&self, purity: Option<Token>, name: Name) -> &'a External<'a> {
        self.keep(External {
            purity,
            bindings: self.keep([(Name::new("_", name.span), name)]),
        })
    }

    pub fn wildcard(&self, span: Span) -> Pat<'a> {
        self.leaf(span, PatKind::Wild)
    }

    pub fn headed(&self, head: Head<'a>, last: Exp<'a>) -> Exp<'a> {
        self.node(head.span, last.span, ExpKind::Headed(head, last))
    }

    pub fn arm(&self, (pattern, guard): Side<'a>, body: Exp<'a>) -> Arm<'a> {
        Arm {
            pattern,
            guard,
            body,
        }
    }
}

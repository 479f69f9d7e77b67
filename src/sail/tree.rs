//! What the grammar's actions use to build a surface tree.

use super::fixity::{Fixity, Link};
use super::history::{History, Turn};
use super::surface::*;
use super::token::{Tok, Token};
use super::{Version, lexer, literal};
use crate::source::{Code, Diagnostic, Name, Span, Symbol};
use bumpalo::Bump;
use bumpalo::collections::Vec as Growing;
use rustc_hash::FxHashMap;
use std::cell::{Cell, OnceCell, RefCell};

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
    pub turn: Turn,
    /// The first fault that the grammar itself lets through.
    pub fault: OnceCell<Box<Diagnostic>>,
}

impl<'a> Builder<'a> {
    pub fn text(&self, span: Span) -> &'a str {
        &self.source[span.start as usize..span.end as usize]
    }

    pub fn fail(&self, fault: impl FnOnce() -> Diagnostic) {
        self.fault.get_or_init(|| Box::new(fault()));
    }

    pub fn since_0_20(&self, span: Span, what: &str) {
        if self.version < Version::V0_20 {
            self.fail(|| lexer::needs_0_20(span, what));
        }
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

    pub fn links<T, const N: usize>(&self, links: [Link<T>; N]) -> Growing<'a, Link<T>> {
        Growing::from_iter_in(links, self.arena)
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

    pub fn attribute(
        &self,
        open: Token,
        data: Option<&'a Data<'a>>,
        close: Token,
    ) -> &'a Attribute<'a> {
        self.keep(Attribute {
            name: &self.text(open.span)[2..],
            data,
            span: open.span.to(close.span),
        })
    }

    /// Checks the notes on a field or an enum member, none of which means anything to checking.
    pub fn member_notes(&self, notes: Notes) {
        for note in notes {
            match *note {
                Note::Private(span) => self.fail(|| {
                    Diagnostic::error(Code::Syntax, span, "a field or member cannot be `private`")
                }),
                Note::Doc(span) => self.since_0_20(span, "documentation on a field or member"),
                Note::Attribute(it) => {
                    self.since_0_20(it.span, "an attribute on a field or member")
                }
            }
        }
    }

    pub fn binder(
        &self,
        names: Growing<'a, Name>,
        kind: Option<Token>,
        is_constant: bool,
    ) -> &'a Binder<'a> {
        self.keep(Binder {
            names: names.into_bump_slice(),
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

    pub fn scheme(
        &self,
        start: Span,
        quantifier: &'a Quantifier<'a>,
        (from, arrow, to): (Type<'a>, Token, Type<'a>),
        has_effects: bool,
    ) -> &'a Scheme<'a> {
        let is_mapping = arrow.kind == Tok::BothWays;
        self.keep(Scheme {
            quantifier,
            from,
            to,
            is_mapping,
            has_effects,
            span: start.to(to.span),
        })
    }

    /// One external name for every target.
    pub fn external(&self, purity: Option<Token>, name: Name) -> &'a External<'a> {
        self.keep(External {
            purity,
            bindings: self.keep([(Name::new("_", name.span), name)]),
        })
    }

    /// `rest` is not empty.
    pub fn joined(&self, first: Pat<'a>, rest: &[(Token, Pat<'a>)]) -> Pat<'a> {
        let (joiner, mut parts) = (rest[0].0, self.list(first));
        for &(sign, part) in rest {
            if sign.kind != joiner.kind {
                self.fail(|| {
                    let (a, b) = (self.text(joiner.span), self.text(sign.span));
                    let message =
                        format!("a pattern cannot mix `{a}` and `{b}` without parentheses");
                    Diagnostic::error(Code::Syntax, sign.span, message).also(joiner.span, "")
                });
            }
            parts.push(part);
        }
        let last = rest[rest.len() - 1].1;
        self.node(
            first.span,
            last.span,
            PatKind::Joined(joiner, parts.into_bump_slice()),
        )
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

    /// The old spelling of a bitfield's accessors: `x.F()` and `x->F(v)` call `_mod_F`.
    pub fn accessor(
        &self,
        subject: Exp<'a>,
        field: Name,
        arguments: &Node<&'a [Exp<'a>]>,
    ) -> Exp<'a> {
        let is_empty = self.text(arguments.span) == "()";
        let all = self.prepend(subject, if is_empty { &[] } else { arguments.kind });
        let function = Name::new(&format!("_mod_{field}"), field.span);
        self.node(subject.span, arguments.span, ExpKind::Call(function, all))
    }
}

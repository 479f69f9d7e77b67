//! Groups a chain of operators by their fixities, with the shunting-yard algorithm.

use super::habits::on_operator;
use crate::sail::fixity::{Fixity, NO_FIXITY, Side};
use crate::sail::surface::{ExpKind, Node, TypeKind};
use crate::sail::token::{Tok, Token};
use crate::sail::tree::Builder;
use crate::sail::{Version, lexer};
use crate::source::{Code, Diagnostic};
use smallvec::SmallVec;

/// Of `2 ^ x` and `- x`.
const PREFIX: Fixity = Fixity::new(8, Side::Neither);
/// Of `*x`.
const DEREFERENCE: Fixity = Fixity::new(10, Side::Neither);
/// Of the conjunction that `a < b < c` stands for. Its token is a [`Tok::And`].
const CHAINING: Fixity = Fixity::new(4, Side::Right);

#[derive(Clone, Copy)]
pub enum Link<T> {
    Operand(T),
    Prefix(Token),
    Infix(Token),
}

/// The trees that have operators.
pub trait Operand<'a>: Sized + 'a {
    const IS_TYPE: bool;
    fn prefix(sign: Token, operand: &'a Node<Self>) -> Self;
    fn infix(left: &'a Node<Self>, sign: Token, right: &'a Node<Self>) -> Self;
}

impl<'a> Operand<'a> for TypeKind<'a> {
    const IS_TYPE: bool = true;
    fn prefix(sign: Token, operand: &'a Node<Self>) -> Self {
        Self::Prefix(sign, operand)
    }
    fn infix(left: &'a Node<Self>, sign: Token, right: &'a Node<Self>) -> Self {
        Self::Infix(left, sign, right)
    }
}

impl<'a> Operand<'a> for ExpKind<'a> {
    const IS_TYPE: bool = false;
    fn prefix(sign: Token, operand: &'a Node<Self>) -> Self {
        Self::Prefix(sign, operand)
    }
    fn infix(left: &'a Node<Self>, sign: Token, right: &'a Node<Self>) -> Self {
        Self::Infix(left, sign, right)
    }
}

/// An operator that waits for its right operand.
struct Waiting<'a, K> {
    left: Option<&'a Node<K>>,
    sign: Token,
    fixity: Fixity,
}

type Grouped<T> = Result<T, Box<Diagnostic>>;

impl<'a> Builder<'a> {
    /// `links` alternates operands, each with at most one prefix, and infix operators.
    pub fn group<K: Operand<'a>>(&self, links: &[Link<&'a Node<K>>]) -> Grouped<&'a Node<K>> {
        let mut waiting: SmallVec<[Waiting<K>; 4]> = SmallVec::new();
        let mut latest = None;
        for link in links {
            match *link {
                Link::Operand(operand) => latest = Some(operand),
                // What a conditional leaves out is never elaborated, and may use any operator.
                _ if !self.is_active => {}
                Link::Prefix(sign) => {
                    let fixity = if sign.kind == Tok::Star {
                        DEREFERENCE
                    } else {
                        PREFIX
                    };
                    if let Some(outer) = waiting.last()
                        && outer.fixity.level >= fixity.level
                        && (outer.fixity.level, outer.fixity.side) != (fixity.level, Side::Right)
                    {
                        return Err(self.ambiguous(outer.sign, sign));
                    }
                    waiting.push(Waiting {
                        left: None,
                        sign,
                        fixity,
                    });
                }
                Link::Infix(sign) => {
                    let fixity = self.infix_fixity(sign)?;
                    let left = latest.map(|left| self.settle(&mut waiting, left, sign, fixity));
                    let left = left.transpose()?;
                    waiting.push(Waiting { left, sign, fixity });
                }
            }
        }
        let mut right = latest.expect("the grammar ends a chain with an operand");
        while let Some(outer) = waiting.pop() {
            right = self.apply(outer, right);
        }
        Ok(right)
    }

    /// Applies the waiting operators that bind more tightly than `sign`, and gives its left operand.
    fn settle<K: Operand<'a>>(
        &self,
        waiting: &mut SmallVec<[Waiting<'a, K>; 4]>,
        mut operand: &'a Node<K>,
        sign: Token,
        fixity: Fixity,
    ) -> Grouped<&'a Node<K>> {
        while let Some(outer) = waiting.pop() {
            if outer.fixity.level == fixity.level && self.chains(outer.sign, sign) {
                if !K::IS_TYPE && self.version < Version::V0_20 {
                    let what = "a chain of comparisons in an expression";
                    return Err(lexer::needs_0_20(sign.span, what).into());
                }
                let left = Some(self.apply(outer, operand));
                waiting.push(Waiting {
                    left,
                    sign: Token {
                        kind: Tok::And,
                        ..sign
                    },
                    fixity: CHAINING,
                });
                break;
            }
            let binds_first = match (outer.fixity.side, fixity.side) {
                _ if outer.fixity.level != fixity.level => outer.fixity.level > fixity.level,
                (Side::Left | Side::Neither, Side::Left) => true,
                (Side::Right, Side::Right | Side::Neither) => false,
                _ => return Err(self.ambiguous(outer.sign, sign)),
            };
            if !binds_first {
                waiting.push(outer);
                break;
            }
            operand = self.apply(outer, operand);
        }
        Ok(operand)
    }

    fn apply<K: Operand<'a>>(&self, outer: Waiting<'a, K>, right: &'a Node<K>) -> &'a Node<K> {
        match outer.left {
            Some(left) => self.node(left.span, right.span, K::infix(left, outer.sign, right)),
            None => self.node(outer.sign.span, right.span, K::prefix(outer.sign, right)),
        }
    }

    fn chains(&self, first: Token, second: Token) -> bool {
        matches!(
            (self.text(first.span), self.text(second.span)),
            ("<" | "<=", "<" | "<=") | (">" | ">=", ">" | ">=")
        )
    }

    fn infix_fixity(&self, sign: Token) -> Grouped<Fixity> {
        let text = self.text(sign.span);
        let declared = || {
            self.fixities
                .get(self.name(sign).symbol, self.ordinal)
                .copied()
        };
        let fixity = (Fixity::fixed(text).or_else(declared)).or_else(|| Fixity::initial(text));
        fixity.ok_or_else(|| {
            let (message, help) = match on_operator(text) {
                Some(help) => (format!("there is no operator `{text}` here"), help),
                None => (
                    format!("the operator `{text}` {NO_FIXITY}"),
                    format!("declare one before this use, such as `infixl 5 {text}`"),
                ),
            };
            Box::new(Diagnostic::error(Code::Syntax, sign.span, message).help(help))
        })
    }

    fn ambiguous(&self, first: Token, second: Token) -> Box<Diagnostic> {
        let (a, b) = (self.text(first.span), self.text(second.span));
        let message = format!("`{b}` cannot follow `{a}` without parentheses");
        let error = Diagnostic::error(Code::Syntax, second.span, message);
        Box::new(error.also(first.span, "neither of the two binds more tightly"))
    }
}

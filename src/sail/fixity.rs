//! How tightly an operator binds, and to which side.

use crate::source::Symbol;

/// Ends the error at each use of an operator that lacks one.
pub const NO_FIXITY: &str = "has no fixity";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
    Neither,
}

#[derive(Clone, Copy, Debug)]
pub struct Fixity {
    pub level: u8,
    pub side: Side,
}

impl Fixity {
    pub const fn new(level: u8, side: Side) -> Self {
        Self { level, side }
    }

    /// Reads a [`Tok::Fixity`], such as `infixl 5 +++`.
    pub fn declared(text: &str) -> (Symbol, Fixity) {
        let mut words = text.split_ascii_whitespace();
        let side = match words.next() {
            Some("infixl") => Side::Left,
            Some("infixr") => Side::Right,
            _ => Side::Neither,
        };
        let level = words
            .next()
            .and_then(|digit| digit.parse().ok())
            .unwrap_or(0);
        (
            Symbol::new(words.next().unwrap_or("")),
            Fixity::new(level, side),
        )
    }

    /// The fixities that no declaration changes.
    pub fn fixed(sign: &str) -> Option<Fixity> {
        Some(match sign {
            "<" | "<=" | ">" | ">=" => Fixity::new(4, Side::Neither),
            "in" => Fixity::new(5, Side::Neither),
            "@" | "::" => Fixity::new(5, Side::Right),
            "+" | "-" => Fixity::new(6, Side::Left),
            "*" => Fixity::new(7, Side::Left),
            _ => return None,
        })
    }

    pub fn initial(sign: &str) -> Option<Fixity> {
        Some(match sign {
            "|" => Fixity::new(2, Side::Right),
            "&" => Fixity::new(3, Side::Right),
            "==" | "!=" => Fixity::new(4, Side::Neither),
            "/" | "%" => Fixity::new(7, Side::Left),
            "^" => Fixity::new(8, Side::Right),
            _ => return None,
        })
    }
}

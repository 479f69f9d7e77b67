//! What people type where Sail wants something else: habits from other languages, and slips.

mod advice;
mod foreign;

pub use foreign::on_operator;

use crate::sail::token::{Tok, Token};
use crate::source::{Code, Diagnostic, Span};
use foreign::{STATEMENT_KEYWORDS, STATEMENT_WORDS, advice_on, meant, verilog_literal};

// What the parser wanted, in the words of its message. Equal words get the same advice.
pub const ARROW: &str = "`->` or `<->`";
pub const BODY: &str = "`=` and a body";
pub const BOTH_WAYS: &str = "`<->`";
pub const CASES: &str = "`{` and the cases";
pub const DEFINITION: &str = "a definition";
pub const END_OF_BITRANGE: &str = "`..`, `,` or `}`";
pub const END_OF_CASE: &str = "`,` or `}` after the case";
pub const END_OF_INDEX: &str = "`..` or `]`";
pub const END_OF_QUANTIFIER: &str = "`.` after the type variables and their constraint";
pub const END_OF_STATEMENT: &str = "`;` or `}`";
pub const EXPRESSION: &str = "an expression";
pub const EXTERNAL: &str = "the external name in quotes";
pub const FAT_ARROW: &str = "`=>`";
pub const FROM: &str = "`from`";
pub const GUARD: &str = "`if`";
pub const IN: &str = "`in`";
pub const KIND: &str = "a kind such as `Int`";
pub const MEMBERS: &str = "`=` before the members";
pub const NAME: &str = "a name";
pub const NEW_DEFINITION: &str = "a new definition";
pub const PATTERN: &str = "a pattern";
pub const PAYLOAD: &str = "`:` and the constructor's type";
pub const RESULT: &str = "`->` and the type of the result";
pub const THEN: &str = "`then`";
pub const TYPE: &str = "a type";
pub const TYPE_OF_NAME: &str = "`:` and a type";
pub const VALUE: &str = "`=` and a value";

pub fn config_in_type(span: Span) -> Diagnostic {
    let message = "in a type, `config` can only be the whole definition of a name";
    Diagnostic::error(Code::Syntax, span, message).help(
        "name the value first, as in `type wide : Bool = config a.b` or `type n : Int = config a.b`, and use that name",
    )
}

/// The place of a syntax error.
struct Scene<'a> {
    source: &'a str,
    tokens: &'a [Token],
    at: usize,
    wanted: &'a str,
    /// That which says only what was wanted and found.
    plain: &'a Diagnostic,
}

/// A better error than `plain`, which says that `wanted` should stand for the token number `at`.
pub fn recognise(
    source: &str,
    tokens: &[Token],
    at: usize,
    wanted: &str,
    plain: &Diagnostic,
) -> Option<Diagnostic> {
    let scene = Scene {
        source,
        tokens,
        at,
        wanted,
        plain,
    };
    (scene.bad_number())
        .or_else(|| scene.foreign_comment())
        .or_else(|| scene.foreign_statement())
        .or_else(|| scene.helped(scene.by_place().or_else(|| scene.by_token())?))
}

impl Scene<'_> {
    /// The token `offset` places after the one that was found.
    fn token(&self, offset: isize) -> Option<Token> {
        self.tokens
            .get(self.at.checked_add_signed(offset)?)
            .copied()
    }

    fn kind(&self, offset: isize) -> Tok {
        self.token(offset).map_or(Tok::Eof, |it| it.kind)
    }

    fn text(&self, offset: isize) -> &str {
        let span = self.token(offset).map(|it| it.span);
        span.map_or("", |it| &self.source[it.start as usize..it.end as usize])
    }

    /// The keyword of the definition.
    fn head(&self) -> Tok {
        use Tok::*;
        let mut kinds = self.tokens.iter().map(|it| it.kind);
        let is_keyword = |it: &Tok| {
            matches!(
                it,
                Function | Mapping | Val | Let | Register | Type | Struct | Union | Enum | Bitfield
            )
        };
        kinds.find(is_keyword).unwrap_or(Eof)
    }

    /// Whether nothing stands between that token and the one before it.
    fn touches(&self, offset: isize) -> bool {
        (self.token(offset - 1).zip(self.token(offset)))
            .is_some_and(|(a, b)| a.span.end == b.span.start)
    }

    fn starts_line(&self, offset: isize) -> bool {
        (self.token(offset)).is_some_and(|it| super::brackets::starts_line(self.source, it.span))
    }

    /// The offsets of the tokens before the found one, nearest first, back to a `;` or a brace.
    fn earlier(&self) -> impl Iterator<Item = isize> {
        let is_bound = |kind| matches!(kind, Tok::Semi | Tok::LBrace | Tok::RBrace | Tok::Eof);
        (1..40)
            .map(|it| -it)
            .take_while(move |&it| !is_bound(self.kind(it)))
    }

    /// The offset of the bracket that the found token stands in.
    fn opener(&self) -> Option<isize> {
        let before = &self.tokens[..self.at];
        let open = super::brackets::innermost_open(before)?;
        Some(before.iter().rposition(|it| it.span == open)? as isize - self.at as isize)
    }

    fn helped(&self, help: impl Into<String>) -> Option<Diagnostic> {
        Some(self.plain.clone().help(help))
    }

    fn error(&self, from: isize, to: isize, message: String) -> Option<Diagnostic> {
        let span = self.token(from)?.span.to(self.token(to)?.span);
        Some(Diagnostic::error(Code::Syntax, span, message))
    }

    fn bad_number(&self) -> Option<Diagnostic> {
        let (number, rest) = (self.text(-1), self.text(0));
        let runs_on =
            matches!(self.kind(0), Tok::Id | Tok::TypeVar | Tok::Number) && self.touches(0);
        if !matches!(self.kind(-1), Tok::Number | Tok::Binary | Tok::Hex) || !runs_on {
            return None;
        }
        let help = match (self.kind(-1), rest.as_bytes()) {
            (_, [b'-', ..]) => {
                return self.helped(format!(
                    "to subtract, put a space after the sign: `- {}`",
                    &rest[1..]
                ));
            }
            (Tok::Number, [b'\'', ..]) => verilog_literal(number, rest),
            (Tok::Number, [b'X' | b'B', ..]) if number == "0" => {
                format!("write `0{}{}`", rest[..1].to_ascii_lowercase(), &rest[1..])
            }
            (Tok::Binary, _) | (_, [b'b', ..]) => "after `0b`, the digits are 0 and 1".into(),
            (Tok::Hex, [b'u' | b'U' | b'l' | b'L', ..]) => {
                format!("a number has no suffix: write `{number}`")
            }
            (Tok::Hex, _) | (_, [b'x', ..]) => {
                "after `0x`, the digits are 0 to 9 and A to F".into()
            }
            (_, [b'_', ..]) => "a decimal number cannot have `_`".into(),
            _ => "a number has no suffix, and a name cannot start with a digit".into(),
        };
        Some(
            self.error(-1, 0, format!("`{number}{rest}` is not a number in Sail"))?
                .help(help),
        )
    }

    fn foreign_comment(&self) -> Option<Diagnostic> {
        let opens = |at: isize| self.kind(at) == Tok::LParen && self.text(at + 1).starts_with('*');
        let start = std::iter::once(0)
            .chain(self.earlier())
            .find(|&at| opens(at) && !self.touches(at + 2))?;
        let rest = &self.source
            [self.token(start)?.span.end as usize..self.tokens.last()?.span.end as usize];
        let error = self.error(
            start,
            start + 1,
            "`(*` does not start a comment in Sail".into(),
        )?;
        rest.contains("*)")
            .then(|| error.help("write `/* ... */`, or `//` for one line"))
    }

    /// A word of another language, or a misspelt keyword, which was taken for a name.
    fn foreign_statement(&self) -> Option<Diagnostic> {
        use Tok::*;
        if self.wanted == DEFINITION {
            return None;
        }
        let begins = |at: isize| {
            matches!(
                self.kind(at - 1),
                Semi | LBrace | RBrace | Eq | FatArrow | Then | Else | Let
            ) || self.starts_line(at)
        };
        let found = (self.kind(0) == Id).then_some(0);
        let mut words = found.into_iter().chain(self.earlier());
        words.find_map(|at| {
            let (word, next) = (self.text(at), self.kind(at + 1));
            let is_else = word.starts_with("el");
            let takes_bracket = matches!(word, "for" | "switch" | "case" | "casez") || is_else;
            // Where it could still be a name, only the exact word in other letters is suspect.
            let is_adrift = at == -1 && next.starts_expression() && !self.starts_line(0);
            if self.kind(at) != Id || !(begins(at) || is_else) || at == 0 && !is_else {
                return None;
            }
            let known = advice_on(word, STATEMENT_WORDS).filter(|_| {
                is_adrift || at == 0 || takes_bracket && next == LParen || word == "begin"
            });
            if let Some(help) = known {
                return Some(
                    self.error(at, at, format!("Sail has no `{word}`"))?
                        .help(help),
                );
            }
            let keyword = meant(word, STATEMENT_KEYWORDS.split(' ').chain(["else"]))?;
            let is_heading =
                matches!(keyword, "if" | "match" | "foreach" | "while") && next == LParen;
            let is_slip = is_adrift
                || at == 0
                || is_heading && (word.eq_ignore_ascii_case(keyword) || word.len() > 4);
            let error = self.error(at, at, format!("`{word}` is not a keyword"))?;
            is_slip.then(|| error.help(format!("did you mean `{keyword}`?")))
        })
    }
}

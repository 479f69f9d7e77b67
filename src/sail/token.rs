//! Sail's tokens.

use crate::source::Span;
use logos::Logos;

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Tok,
    pub span: Span,
}

/// Why some text is not a token.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LexFault {
    #[default]
    Character,
    OpenComment,
    OpenString,
    /// A `//` comment that the end of the file cuts off.
    LastLine,
}

#[rustfmt::skip]
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(error = LexFault, skip r"[ \t\n]+")]
#[logos(subpattern tail = r"[a-zA-Z0-9?_'#]")]
#[logos(subpattern sign = r"[!%&*+\-./:<=>@^|]")]
// No operator begins as a comment does.
#[logos(subpattern operator = r"((?&sign)|((?&sign)[!%&+\-.:<=>@^|]|[!%&*+\-.:<=>@^|](?&sign))(?&sign)*)(_(?&tail))?")]
pub enum Tok {
    #[regex(r"[a-zA-Z?_](?&tail)*|~", priority = 1)] Id,
    #[regex(r"'[a-zA-Z?_](?&tail)*")] TypeVar,
    #[regex(r"(?&operator)", priority = 1)] Operator,
    #[regex(r"-?[0-9]+")] Number,
    #[regex(r"([0-9]+|-[0-9]*)\.[0-9]+")] Real,
    #[regex(r"0b[01_]+")] Binary,
    #[regex(r"0x[0-9a-fA-F_]+")] Hex,
    #[token("\"", string)] String,

    #[token("//", line_comment)]
    #[token("/*", block_comment)] Comment,
    #[token("/*!", block_comment)] Doc,
    #[token("*/")] CommentEnd,
    #[regex(r"\$\[(?&tail)+")] Attribute,
    /// A whole line, such as `$include <prelude.sail>`.
    #[regex(r"\$(?&tail)+", directive)] Directive,
    #[regex(r"\$(?&tail)+[ \t]*\{")] DirectiveBrace,
    /// A whole declaration, such as `infixl 5 +++`.
    #[regex(r"infix[lr]?[ \t]+[0-9][ \t]+(?&operator)")] Fixity,

    #[token("(")] LParen,
    #[token(")")] RParen,
    #[token("[")] LSquare,
    #[token("]")] RSquare,
    #[token("{")] LBrace,
    #[token("}")] RBrace,
    #[token("[|")] LList,
    #[token("|]")] RList,
    #[token("{|")] LSet,
    #[token("|}")] RSet,
    #[token("()")] Unit,
    #[token(",")] Comma,
    #[token(";")] Semi,
    #[token(":")] Colon,
    #[token("::")] Cons,
    #[token(".")] Dot,
    #[token("..")] DotDot,
    #[token("=")] Eq,
    #[token("=>")] FatArrow,
    #[token("->")] Arrow,
    #[token("<->")] BothWays,
    #[token("@")] At,
    #[token("^")] Caret,
    #[regex(r"2[ \t]*\^")] TwoCaret,
    #[token("*")] Star,
    #[token("-")] Minus,
    #[token("|")] Bar,
    #[token("_")] Underscore,

    #[token("and")] And,
    #[token("as")] As,
    #[token("assert")] Assert,
    #[token("backwards")] Backwards,
    #[token("bitfield")] Bitfield,
    #[token("bitone")] BitOne,
    #[token("bitzero")] BitZero,
    #[token("by")] By,
    #[token("cast")] Cast,
    #[token("catch")] Catch,
    #[token("clause")] Clause,
    #[token("config")] Config,
    #[token("configuration")] Configuration,
    #[token("constant")] Constant,
    #[token("constraint")] Constraint,
    #[token("dec")] Dec,
    #[token("default")] Default,
    #[token("do")] Do,
    #[token("effect")] Effect,
    #[token("else")] Else,
    #[token("end")] End,
    #[token("enum")] Enum,
    #[token("exit")] Exit,
    #[token("false")] False,
    #[token("forall")] Forall,
    #[token("foreach")] Foreach,
    #[token("forwards")] Forwards,
    #[token("function")] Function,
    #[token("if")] If,
    #[token("impl")] Impl,
    #[token("impure")] #[token("monadic")] Impure,
    #[token("in")] In,
    #[token("inc")] Inc,
    #[token("instantiation")] Instantiation,
    #[token("internal_assume")] InternalAssume,
    #[token("internal_plet")] InternalLet,
    #[token("internal_return")] InternalReturn,
    #[token("let")] Let,
    #[token("mapping")] Mapping,
    #[token("match")] Match,
    #[token("mutual")] Mutual,
    #[token("newtype")] Newtype,
    #[token("operator")] OperatorWord,
    #[token("outcome")] Outcome,
    #[token("overload")] Overload,
    #[token("private")] Private,
    #[token("pure")] Pure,
    #[token("ref")] Ref,
    #[token("register")] Register,
    #[token("repeat")] Repeat,
    #[token("return")] Return,
    #[token("scattered")] Scattered,
    #[token("sizeof")] SizeOf,
    #[token("struct")] Struct,
    #[token("termination_measure")] Measure,
    #[token("then")] Then,
    #[token("throw")] Throw,
    #[token("true")] True,
    #[token("try")] Try,
    #[token("type")] Type,
    #[token("undefined")] Undefined,
    #[token("union")] Union,
    #[token("until")] Until,
    #[token("val")] Val,
    #[token("var")] Var,
    #[token("while")] While,
    #[token("with")] With,
    #[token("Bool")] #[token("Int")] #[token("Nat")] #[token("Order")] #[token("Type")] Kind,
    #[token("import")] #[token("module")] Reserved,

    /// Text that is no token, or a token that is not allowed.
    Invalid,
    /// The end of a definition.
    Eof,
}

impl Tok {
    pub fn opens(self) -> bool {
        use Tok::*;
        matches!(
            self,
            LParen | LSquare | LBrace | LList | LSet | Attribute | DirectiveBrace
        )
    }

    pub fn closes(self) -> bool {
        use Tok::*;
        matches!(self, RParen | RSquare | RBrace | RList | RSet)
    }

    pub fn closer(self) -> Option<Tok> {
        use Tok::*;
        Some(match self {
            LParen => RParen,
            LSquare | Attribute => RSquare,
            LBrace | DirectiveBrace => RBrace,
            LList => RList,
            LSet => RSet,
            _ => return None,
        })
    }

    pub fn is_literal(self) -> bool {
        use Tok::*;
        matches!(self, Number | Real | Binary | Hex | String | Unit)
            || matches!(self, True | False | BitOne | BitZero | Undefined)
    }

    /// Whether it is an infix operator that can be declared.
    pub fn is_sign(self) -> bool {
        use Tok::*;
        matches!(self, Operator | Minus | Bar | Star | Caret)
    }

    /// Whether an expression, a type or a definition can end with this token.
    pub fn can_end(self) -> bool {
        use Tok::*;
        self.closes()
            || self.is_literal()
            || matches!(
                self,
                Id | TypeVar | Underscore | Kind | Inc | Dec | Pure | Fixity
            )
    }

    /// Whether an expression can start with this token, and none can go on with it.
    pub fn starts_expression(self) -> bool {
        use Tok::*;
        self.is_literal()
            || matches!(
                self,
                Id | TypeVar | LParen | LBrace | LList | Attribute | Ref | Config
            )
            || matches!(
                self,
                Let | Var | If | Match | Try | Foreach | While | Repeat | Struct
            )
            || matches!(self, Return | Throw | Exit | Assert | SizeOf | Constraint)
    }
}

type Scanner<'a> = logos::Lexer<'a, Tok>;

fn line_comment(scanner: &mut Scanner) -> Result<(), LexFault> {
    let length = scanner.remainder().find('\n');
    skip(scanner, length, LexFault::LastLine)
}

fn block_comment(scanner: &mut Scanner) -> Result<(), LexFault> {
    let length = comment_length(scanner.remainder());
    skip(scanner, length, LexFault::OpenComment)
}

fn string(scanner: &mut Scanner) -> Result<(), LexFault> {
    let length = string_length(scanner.remainder());
    skip(scanner, length, LexFault::OpenString)
}

fn skip(scanner: &mut Scanner, length: Option<usize>, fault: LexFault) -> Result<(), LexFault> {
    scanner.bump(length.unwrap_or(scanner.remainder().len()));
    length.map(drop).ok_or(fault)
}

/// A directive runs to the end of its line, or of the line on which its comments end.
fn directive(scanner: &mut Scanner) -> Result<(), LexFault> {
    loop {
        match scanner.remainder().as_bytes() {
            [] | [b'\n', ..] | [b'/', b'/', ..] => return Ok(()),
            [b'/', b'*', ..] => {
                scanner.bump(2);
                block_comment(scanner)?;
            }
            _ => scanner.bump(scanner.remainder().chars().next().map_or(0, char::len_utf8)),
        }
    }
}

/// The length of a comment, from just after its `/*`. Comments nest.
pub fn comment_length(rest: &str) -> Option<usize> {
    let (bytes, mut at, mut depth) = (rest.as_bytes(), 0, 1);
    while depth > 0 {
        match bytes.get(at..at + 2)? {
            b"/*" => (at, depth) = (at + 2, depth + 1),
            b"*/" => (at, depth) = (at + 2, depth - 1),
            _ => at += 1,
        }
    }
    Some(at)
}

/// The length of a string, from just after its first quote.
pub fn string_length(rest: &str) -> Option<usize> {
    if let Some(lines) = rest.strip_prefix("\"\"")
        && lines.trim_start_matches([' ', '\t']).starts_with('\n')
    {
        return Some(lines.find("\"\"\"")? + 5);
    }
    let mut at = 0;
    loop {
        match rest.as_bytes().get(at)? {
            b'"' => return Some(at + 1),
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}

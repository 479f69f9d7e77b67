//! What people type where Sail wants something else: habits from other languages, and slips.

use crate::sail::token::{Tok, Token};
use crate::source::{Code, Diagnostic, Span};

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

const LOOP: &str = "a loop over numbers is written `foreach (i from 0 to 7) { ... }`";
const MATCH: &str = "write `match x { A => ..., B => ..., _ => ... }`";
const SLICE: &str = "a slice is written with `..`, as in `x[7 .. 0]`";
const FUNCTION: &str = "write `function name(x : int) -> int = ...`";

/// Words of other languages, and what Sail has for each.
const STATEMENT_WORDS: &[(&str, &str)] = &[
    ("for", LOOP),
    ("switch case casez", MATCH),
    ("elif elsif elseif", "write `else if`"),
    (
        "begin",
        "a block is written `{ ... }`, without `begin` and `end`",
    ),
    (
        "const constant final auto",
        "a constant is declared with `let`, as in `let x = 1`",
    ),
    (
        "mut mutable",
        "a variable that changes is declared with `var`, as in `var x : int = 0`",
    ),
    ("assign", "an assignment is written `x = e`"),
    ("loop", "write `while true do { ... }`"),
    ("raise", "write `throw`"),
];

const DEFINITION_WORDS: &[(&str, &str)] = &[
    ("fn fun func def void task procedure static", FUNCTION),
    (
        "typedef using",
        "write `type name = ...`, or `struct`, `union` or `enum` and a name",
    ),
    (
        "const constant parameter localparam",
        "write `let name : type = ...`",
    ),
    (
        "var reg wire logic",
        "state is declared as `register name : type`",
    ),
    (
        "include use open",
        "write `$include \"file.sail\"`, or `$include <file.sail>` for the library",
    ),
    (
        "clause",
        "write `function clause`, `mapping clause`, `union clause` or `enum clause`",
    ),
];

const STATEMENT_KEYWORDS: &str = "let var if match foreach while repeat return throw try assert";
const DEFINITION_KEYWORDS: &str = "function val mapping register let type struct union enum \
    bitfield overload scattered default end newtype constraint private instantiation infix infixl infixr";

fn advice_on(word: &str, table: &[(&str, &'static str)]) -> Option<&'static str> {
    let row = table
        .iter()
        .find(|row| row.0.split(' ').any(|it| it == word));
    row.map(|row| row.1)
}

/// The keyword that `word` is a slip for.
fn meant<'k>(word: &str, keywords: impl IntoIterator<Item = &'k str>) -> Option<&'k str> {
    let lower = word.to_ascii_lowercase();
    let distance = |it: &&str| strsim::osa_distance(it, &lower);
    let plausible = keywords
        .into_iter()
        .filter(|it| it.len().abs_diff(word.len()) < 3);
    (plausible.min_by_key(distance)).filter(|it| *it != word && distance(it) <= it.len() / 3)
}

/// Advice on an infix operator that has no fixity.
pub fn on_operator(sign: &str) -> Option<String> {
    Some(match sign {
        "&&" => "write `&`, which on booleans also skips its right operand when it can".into(),
        "||" => "write `|`, which on booleans also skips its right operand when it can".into(),
        "===" => "write `==`".into(),
        "!==" | "<>" | "/=" | "=/=" => "\"not equal\" is written `!=`".into(),
        "=<" => "write `<=`".into(),
        ":=" | "<-" => "an assignment is written `x = e`".into(),
        "**" => "a power is written `2 ^ n`".into(),
        "++" => "`@` joins bitvectors, and `x = x + 1` adds one".into(),
        "--" | "---" => "a comment starts with `//`".into(),
        "..." | "..=" | "+:" | "-:" => SLICE.into(),
        "<=>" | "<-->" | "<>>" => "the two sides of a mapping are joined by `<->`".into(),
        "<<" => "the library has `sail_shiftleft(x, n)`; for the operator, declare `infixl 7 <<` and overload it".into(),
        ">>" | ">>>" => format!("the library has `sail_shiftright(x, n)` and `sail_arith_shiftright(x, n)`; for the operator, declare `infixl 7 {sign}` and overload it"),
        "+=" | "-=" | "*=" | "|=" | "&=" | "^=" | "<<=" | ">>=" | "%=" | "@=" => {
            let operator = &sign[..sign.len() - 1];
            format!("write the assignment out, as in `x = x {operator} e`")
        }
        _ => {
            let first = sign.strip_suffix(['-', '*']).filter(|it| (1..=2).contains(&it.len()))?;
            format!("if `{first}` and `{}` are two operators, put a space between them", &sign[first.len()..])
        }
    })
}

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

    /// Advice that depends on what was wanted.
    fn by_place(&self) -> Option<String> {
        use Tok::*;
        let (found, text) = (self.kind(0), self.text(0));
        let help = match (self.wanted, found) {
            (DEFINITION, _) => return self.on_definition(),
            (EXPRESSION, _) => return self.on_expression(),
            (TYPE, Config) => return config_in_type(self.plain.primary.span).helps.pop(),
            (TYPE, Kind) => {
                return Some(format!(
                    "`{text}` is a kind; the types are written in lower case, as `int` and `bool` are"
                ));
            }
            (TYPE, LSquare) if self.head() == Bitfield => {
                "a field's bits are written without brackets, as in `F : 7 .. 0`"
            }
            (TYPE, Forall) => {
                "`forall` stands only at the start of a signature, or after a function's name"
            }
            (KIND, Id) => match meant(text, ["int", "nat", "bool", "type", "order"]).or(Some(text))
            {
                Some("order") => "write `Order`",
                Some("bool") => "write `Bool`",
                Some("type") => "write `Type`",
                _ => "the kinds are `Int`, `Nat`, `Bool` and `Type`, with a capital",
            },
            (PATTERN, If) if self.kind(-1) == LParen => {
                "a guard has no parentheses around it: write `pattern if condition => ...`"
            }
            (PATTERN, Default) => "the case for every other value is written `_ => ...`",
            (PATTERN, Bar) => "cases are separated by `,`, and do not start with `|`",
            (PATTERN, RBrace) if self.kind(-1) == LBrace => "there must be at least one case",
            (PATTERN, LBrace) if self.head() == Mapping => {
                "a `mapping clause` has one case, without braces; a concatenation is written `a @ b`"
            }
            (PATTERN, Eq | Arrow) if self.head() == Function && self.kind(-1) == Id => {
                "a function without parameters is written `f()`"
            }
            (PATTERN, RParen) | (NAME, RParen) if self.kind(-1) == LParen => {
                "write `()` without a space"
            }
            (THEN, LBrace) => "write `if condition then { ... }`",
            (THEN, _) if self.kind(-1) == RParen && found.starts_expression() => {
                "add `then` after the condition"
            }
            (FROM, _) => LOOP,
            (IN, Semi) => {
                "a `let` or `var` that ends in `;` must stand in a block, between `{` and `}`"
            }
            (CASES, With) => MATCH,
            (END_OF_INDEX | END_OF_BITRANGE, Colon) => SLICE,
            (END_OF_INDEX, Id) if matches!(text, "downto" | "to") => SLICE,
            (FAT_ARROW, Comma | RBrace)
                if self
                    .earlier()
                    .take_while(|&at| self.kind(at) != Comma)
                    .any(|at| self.kind(at) == Colon) =>
            {
                "write `=>` between a pattern and its value"
            }
            (FAT_ARROW, Bar | Comma) => {
                "a case has one pattern: write a case for each, or `x if x == A | x == B => ...`"
            }
            (FAT_ARROW, Id) if matches!(text, "when" | "where") => {
                "the guard of a case follows `if`"
            }
            (FAT_ARROW, DotDot) => {
                "a range is matched with a guard, as in `n if 0 <= n & n <= 7 => ...`"
            }
            (FAT_ARROW | BOTH_WAYS, Id) if self.text(-1) == "case" => {
                "a case is written `pattern => value`, without `case`"
            }
            (FAT_ARROW, Arrow | Eq | BothWays) => "write `=>` between a pattern and its value",
            (BOTH_WAYS, Arrow | Eq) => {
                "write `<->` between the sides, or `forwards pattern => value` for one direction"
            }
            (BOTH_WAYS, Id) if text == "when" => {
                "`when` follows both sides; a guard on one side follows `if`"
            }
            (ARROW, FatArrow) => "a function's type is written with `->`",
            (ARROW, Comma) => "several parameters go in parentheses, as in `(int, bool) -> unit`",
            (ARROW, Eof) => {
                "a function's type is written `unit -> int`; a constant is declared with `let`"
            }
            (ARROW, Eq) => "`val` gives the type of a function; a constant is declared with `let`",
            (GUARD, Comma) => {
                "before a guard, several parameters need their own parentheses: `f((a, b) if a > b)`"
            }
            (BODY, If) => {
                "a clause's guard goes inside its parentheses: `f(pattern if condition) = ...`"
            }
            (BODY, FatArrow) => "a body follows `=`",
            (BODY, Forall) => {
                "`forall` follows the name of a `function`; a clause takes it from its `val`"
            }
            (VALUE, Semi) => "a variable needs a value, which may be `undefined`",
            (MEMBERS, LBrace) => "add `=` before the `{`",
            (PAYLOAD, Comma | RBrace | Eof) => {
                "a constructor that carries nothing is declared `Name : unit`"
            }
            (PAYLOAD, LParen | Id) => {
                "a constructor is declared `Name : type`, or `Name : (type, type)`"
            }
            (TYPE_OF_NAME, LParen | Unit) if self.head() == Val => {
                "a signature is written `val name : (int, bool) -> unit`"
            }
            (TYPE_OF_NAME, LParen) => "the name comes first, then `:` and the type",
            (TYPE_OF_NAME, Id) if !self.starts_line(0) => {
                "the name comes first, then `:` and the type"
            }
            (EXTERNAL, _) => {
                "`val` gives a function's type after `:`; a constant is declared with `let`"
            }
            (END_OF_QUANTIFIER, Comma) => {
                "type variables are separated by spaces, and constraints are joined by `&`: `forall 'n 'm, 'n > 0 & 'm > 0.`"
            }
            (END_OF_STATEMENT, Comma) if self.earlier().all(|at| !self.starts_line(at)) => {
                "bitvectors are joined with `@`, as in `a @ b`, and statements are separated by `;`"
            }
            (END_OF_STATEMENT, Comma) => "a statement ends in `;`",
            (END_OF_STATEMENT, FatArrow) => "cases stand after `match x`, between `{` and `}`",
            (END_OF_CASE, FatArrow | BothWays) if self.earlier().any(|at| self.starts_line(at)) => {
                "the case before this one may lack its `,`"
            }
            (NEW_DEFINITION, Comma) if self.head() == Mapping => {
                "a `mapping clause` holds one case: give each its own `mapping clause`"
            }
            (NEW_DEFINITION, Comma) if self.head() == Enum => {
                "write `enum E = {A, B}`, or `enum E = A | B`"
            }
            (NEW_DEFINITION, Forwards | Backwards) => {
                "a `mapping clause` holds one case: give each its own `mapping clause`"
            }
            (NEW_DEFINITION, Semi) if self.head() == Function => {
                "a body with several statements needs `{` and `}` around them"
            }
            (NEW_DEFINITION, Arrow) if self.head() == Val => {
                "several parameters go in parentheses, as in `(int, bool) -> unit`"
            }
            (NEW_DEFINITION, RBrace | RParen | RSquare) => {
                return Some(format!(
                    "this `{text}` closes nothing: remove it, or add the bracket that it was meant to close"
                ));
            }
            (_, Id) => {
                let keywords = self
                    .wanted
                    .split('`')
                    .skip(1)
                    .step_by(2)
                    .filter(|it| it.len() > 1);
                let optional =
                    matches!(self.wanted, NEW_DEFINITION | END_OF_STATEMENT | END_OF_CASE);
                let keywords =
                    keywords.chain(["else", "when", "with"].into_iter().filter(|_| optional));
                let keyword = meant(text, keywords).filter(|_| self.kind(1).starts_expression())?;
                return Some(format!("did you mean `{keyword}`?"));
            }
            _ => return None,
        };
        Some(help.into())
    }

    fn on_definition(&self) -> Option<String> {
        let text = self.text(0);
        if let Some(help) = advice_on(text, DEFINITION_WORDS) {
            return Some(help.into());
        }
        let keyword = meant(text, DEFINITION_KEYWORDS.split_whitespace());
        let rest = || self.tokens[self.at..].iter().map(|it| it.kind);
        let is_signature = rest()
            .take_while(|it| *it != Tok::Eq)
            .any(|it| it == Tok::Arrow);
        Some(match (self.kind(0), self.kind(1), keyword) {
            (Tok::Semi, ..) => "a definition does not end in `;`: remove it".into(),
            (
                Tok::Id,
                Tok::Id
                | Tok::Clause
                | Tok::Kind
                | Tok::OperatorWord
                | Tok::Function
                | Tok::Mapping
                | Tok::Union
                | Tok::Enum
                | Tok::Number,
                Some(keyword),
            ) => {
                format!("did you mean `{keyword}`?")
            }
            (Tok::Id, Tok::LParen | Tok::Unit | Tok::Forall, _) => {
                format!("to define `{text}`, write `function` before it")
            }
            (Tok::Id, Tok::Colon, _) if is_signature => {
                format!("to give `{text}` a type, write `val` before it")
            }
            (Tok::Id, Tok::Colon | Tok::Eq, _) => {
                format!("to define `{text}`, write `let` or `register` before it")
            }
            (Tok::Id, Tok::Id, _) if self.kind(2) == Tok::LParen => FUNCTION.into(),
            _ => return None,
        })
    }

    fn on_expression(&self) -> Option<String> {
        use Tok::*;
        let (text, previous) = (self.text(0), self.kind(-1));
        let is_operand = previous.is_sign() || matches!(previous, At | Cons | TwoCaret);
        let help = match self.kind(0) {
            _ if matches!(self.text(-1), "++" | "--") && !self.kind(0).starts_expression() => {
                return Some(format!("write `x = x {} 1`", &self.text(-1)[..1]));
            }
            LBrace
                if is_operand
                    && self.tokens[self.at..]
                        .iter()
                        .take_while(|it| !matches!(it.kind, Semi | RBrace))
                        .any(|it| it.kind == Comma) =>
            {
                "bitvectors are joined with `@`, as in `a @ b`"
            }
            If | Match | Let | LBrace | Try | Throw | Return if is_operand => {
                return Some(format!(
                    "to be an operand, what starts with `{text}` needs parentheses around it"
                ));
            }
            Operator if text == "!" => {
                "a boolean is negated by a call, such as `not_bool(x)`, or `not(x)` or `~(x)` where the model defines it"
            }
            Operator if text.starts_with("--") && !self.touches(1) => "a comment starts with `//`",
            Operator if matches!(text, "++" | "--") => {
                return Some(format!("write `x = x {} 1`", &text[..1]));
            }
            Operator if text == "&" && !is_operand => {
                "a reference to a register is written `ref r`"
            }
            Semi | RBrace if previous == Return => "write `return ()`",
            RBrace if previous == LBrace => "a block that does nothing is written `()`",
            RParen if previous == LParen => "write `()` without a space",
            Semi if previous == Semi => "remove this `;`",
            Semi | RParen | RBrace | Comma | Then if is_operand => {
                return Some(format!("`{}` lacks its right operand", self.text(-1)));
            }
            Do => "a loop that tests last is written `repeat { ... } until condition`",
            Doc => {
                "`/*!` documents a definition; inside a body, a comment starts with `/*` or `//`"
            }
            Val => "inside a body, a name is bound with `let`",
            Directive => "a directive can stand only between definitions",
            Underscore => "`_` is only a pattern: write `let _ = ...` to drop a value",
            _ => return None,
        };
        Some(help.into())
    }

    /// Advice on a token that cannot follow what stands before it, whatever was wanted.
    fn by_token(&self) -> Option<String> {
        use Tok::*;
        let (text, before) = (self.text(0), self.text(-1));
        let is_same_line = !self.starts_line(0);
        let is_pattern = matches!(self.wanted, FAT_ARROW | BOTH_WAYS | VALUE)
            || self.head() == Mapping && self.wanted != END_OF_STATEMENT;
        let in_heading =
            self.head() == Function && self.tokens[..self.at].iter().all(|it| it.kind != Eq);
        let after_type_name = matches!(
            before,
            "bits" | "bit" | "bitvector" | "vector" | "int" | "option" | "list" | "range"
        );
        let help = match self.kind(0) {
            _ if !self.kind(-1).can_end() => return None,
            Number if text.starts_with('-') => {
                return Some(format!(
                    "to subtract, put a space after the sign: `- {}`",
                    &text[1..]
                ));
            }
            LSquare if after_type_name => {
                "a type takes its arguments in parentheses, as in `bits(8)`"
            }
            _ if self
                .earlier()
                .take(4)
                .any(|at| self.text(at) == "<" && self.text(at - 1) == "bits") =>
            {
                "a type takes its arguments in parentheses, as in `bits(8)`"
            }
            Operator | Bar | Star | Minus if is_pattern => {
                return on_operator(text).filter(|_| text.len() > 1 && !matches!(text, "&&" | "||")).or_else(|| match text {
                    "==" if self.wanted == VALUE => Some("a value is bound with one `=`".into()),
                    _ => Some("a pattern has no arithmetic: `@` joins bit patterns and `^` joins strings; a condition goes after `if`".into()),
                });
            }
            Operator | Bar | Star | Minus | At if self.kind(-1) == RBrace => {
                "to be an operand, a block or a `match` needs parentheses around it"
            }
            And => "write `&`",
            Id if text == "or" => "write `|`",
            Id if text == "xor" => "write `xor_vec(a, b)`, or `^` where the model defines it",
            Id if matches!(text, "mod" | "div") && is_same_line => {
                "in an expression, write a call such as `tmod_int(a, b)` or `tdiv_int(a, b)`; in a type, `mod(a, b)` or `div(a, b)`"
            }
            _ if text.starts_with('?') || before.ends_with('?') => {
                "a choice is written `if condition then a else b`"
            }
            Id | Clause if self.text(-1) == "mut" => {
                return advice_on("mut", STATEMENT_WORDS).map(Into::into);
            }
            As if !is_pattern => {
                "a type is stated as `(x : type)`; a conversion is a call, such as `unsigned(x)`"
            }
            Cons if self.wanted == TYPE_OF_NAME => "a type follows one `:`",
            Arrow if self.kind(-1) == Id && self.kind(1) == Id && !in_heading => {
                "a field is read as `x.field`, and that of a bitfield as `x[Field]`"
            }
            Eq if self.opener().is_some_and(|at| self.kind(at) == LBrace)
                && self.head() == Enum =>
            {
                "members are numbered from 0 in order; to give them other values, write a `mapping`"
            }
            In if self.kind(1) == LBrace => {
                "`in` tests a set only in a type; in an expression, compare with each member"
            }
            Else => {
                "this `else` has no `if` before it: a branch of several statements needs `{` and `}`"
            }
            Id if in_heading && is_same_line && self.kind(1) != Colon => {
                "a parameter is written `name : type`"
            }
            Id if self.kind(1) == Eq
                && is_same_line
                && self.wanted == END_OF_STATEMENT
                && self.earlier().all(|at| self.kind(at) != Eq) =>
            {
                return Some(format!(
                    "a variable is declared as `let {text} : type = ...`, or with `var` if it changes"
                ));
            }
            kind if kind.starts_expression()
                && is_same_line
                && self.kind(-1) == Id
                && matches!(before, "~" | "not" | "Some" | "Ok" | "Err") =>
            {
                return Some(format!(
                    "`{before}` is called with parentheses, as in `{before}(x)`"
                ));
            }
            kind if kind.starts_expression() && is_same_line && self.head() == Mapping => {
                "the parts of an encoding are joined by `@`, and those of a text by `^`"
            }
            _ => return None,
        };
        Some(help.into())
    }
}

/// How `8'hFF` is written in Sail, where the digits give the width.
fn verilog_literal(width: &str, rest: &str) -> String {
    let radix = match rest.as_bytes().get(1).map(u8::to_ascii_lowercase) {
        Some(b'b') => Some(2),
        Some(b'd') => Some(10),
        Some(b'h') => Some(16),
        _ => None,
    };
    let value =
        radix.and_then(|radix| u128::from_str_radix(&rest[2..].replace('_', ""), radix).ok());
    match (width.parse::<usize>(), value) {
        (Ok(width @ 1..=128), Some(value)) if width % 4 == 0 && radix != Some(2) => {
            format!(
                "write `0x{value:0digits$X}`, whose digits give its width",
                digits = width / 4
            )
        }
        (Ok(width @ 1..=128), Some(value)) => {
            format!("write `0b{value:0width$b}`, whose digits give its width")
        }
        _ => "a bitvector is written `0b0101` or `0xFF`, and its digits give its width".into(),
    }
}

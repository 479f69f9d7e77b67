//! What to write, from what the parser wanted and the tokens around what it found.

use super::foreign::*;
use super::*;

impl Scene<'_> {
    /// Advice that depends on what was wanted.
    pub(super) fn by_place(&self) -> Option<String> {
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
            (PATTERN, Eq)
                if self.kind(-2) == Clause && self.tokens.iter().any(|it| it.kind == BothWays) =>
            {
                "a clause with `<->` belongs to a mapping: write `mapping clause`"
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
            (END_OF_STATEMENT, Comma)
                if self
                    .earlier()
                    .all(|at| !self.starts_line(at) && self.kind(at) != Eq) =>
            {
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
            (NEW_DEFINITION | END_OF_CASE, Id) if text == "where" && self.head() == Mapping => WHEN,
            (BODY, Id) if matches!(text, "when" | "where") => {
                "a clause's guard follows `if`, inside its parentheses: `f(pattern if condition) = ...`"
            }
            (NEW_DEFINITION, Colon) if self.head() == Enum && self.kind(-4) == Clause => {
                "a member of an enum carries nothing; a constructor is added by `union clause`"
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
        let keyword = meant(text, DEFINITION_KEYWORDS.split_whitespace().chain(["when"]));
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
    pub(super) fn by_token(&self) -> Option<String> {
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
            Id | Number | String
                if is_same_line
                    && self.kind(-1) == Id
                    && self.starts_line(-1)
                    && self.kind(1) == Semi =>
            {
                return Some(format!(
                    "a call takes parentheses, as in `{before}({text})`"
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

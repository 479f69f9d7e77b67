//! Parses one definition, and puts a syntax error into words.

use super::lexer::{Lexer, Scan};
use super::surface::Def;
use super::token::{Tok, Token};
use super::tree::Builder;
use crate::source::{Code, Diagnostic, Span};
use lalrpop_util::{ParseError, lalrpop_mod};

lalrpop_mod!(
    #[allow(clippy::all, unused_imports)]
    grammar,
    "/sail/grammar.rs"
);

type Failure = ParseError<(), Token, Box<Diagnostic>>;

fn attempt<'a>(builder: &Builder<'a>, span: Span, allow_hash: bool) -> Result<Def<'a>, Failure> {
    let tokens = Lexer::new(Scan::new(builder.source, span), builder.version, allow_hash);
    grammar::DefinitionParser::new().parse(builder, tokens)
}

/// Parses the definition at `span`. The builder may be left with a fault even so.
pub fn parse<'a>(
    builder: &Builder<'a>,
    span: Span,
    allow_hash: bool,
) -> Result<Def<'a>, Box<Diagnostic>> {
    let (found, expected) = match attempt(builder, span, allow_hash) {
        Ok(definition) => return Ok(definition),
        Err(ParseError::User { error }) => return Err(error),
        Err(ParseError::UnrecognizedToken { token, expected }) => (Some(token.1), expected),
        Err(ParseError::ExtraToken { token }) => (Some(token.1), Vec::new()),
        Err(ParseError::UnrecognizedEof { expected, .. }) => (None, expected),
        Err(ParseError::InvalidToken { .. }) => (None, Vec::new()),
    };
    let before = Span {
        end: found.map_or(span.end, |token| token.span.start),
        ..span
    };
    let could_end = found.is_some() && attempt(builder, before, allow_hash).is_ok();
    // A definition that stops short is reported at the start of the next.
    let rest = Span::new(span.file, span.end as usize, builder.source.len());
    let found = found.or_else(|| Scan::new(builder.source, rest).flatten().next());
    let expected: Vec<&str> = expected.iter().map(|name| name.trim_matches('"')).collect();
    Err(Box::new(report(
        builder, before, found, &expected, could_end,
    )))
}

fn report(
    builder: &Builder,
    before: Span,
    found: Option<Token>,
    expected: &[&str],
    could_end: bool,
) -> Diagnostic {
    let (mut open, mut previous) = (Vec::new(), None);
    for token in Scan::new(builder.source, before).flatten() {
        if token.kind.opens() {
            open.push(token.span);
        } else if token.kind.closes() {
            open.pop();
        }
        previous = Some(token.span);
    }
    let span = found.map(|token| token.span).or(previous).unwrap_or(before);
    let text = builder.text(span);
    let shown = match found.map(|token| token.kind) {
        None => "the end of the file".into(),
        Some(Tok::String) => "a string".into(),
        Some(Tok::Doc) => "a documentation comment".into(),
        Some(Tok::Directive) => "a directive".into(),
        Some(_) if text.len() > 40 => format!("`{text:.40}...`"),
        Some(_) => format!("`{text}`"),
    };
    let follows_pattern =
        expected.contains(&"@") && expected.contains(&"as") && !expected.contains(&"sign");
    if follows_pattern && !text.is_empty() && text.bytes().all(|it| b"&|+*".contains(&it)) {
        return Diagnostic::error(Code::Syntax, span, format!("`{text}` cannot join patterns"))
            .help("`@` joins bit patterns and `^` joins strings; a condition goes after `if`");
    }
    let message = format!("expected {}, found {shown}", in_words(expected, could_end));
    let mut error = Diagnostic::error(Code::Syntax, span, message);
    if expected.contains(&"scattered")
        && let Some(keyword) = expected
            .iter()
            .find(|it| it.len() > 2 && strsim::damerau_levenshtein(it, text) <= it.len() / 3)
    {
        error = error.help(format!("did you mean `{keyword}`?"));
    }
    let Some(previous) = previous else {
        return error;
    };
    let on_new_line = builder
        .text(Span {
            start: previous.end.min(span.start),
            end: span.start,
            ..span
        })
        .contains('\n');
    let is_closer = |name: &&str| matches!(*name, ")" | "]" | "}" | "|]" | "|}");
    let at_margin = builder.source[..span.start as usize].ends_with('\n');
    let leaves_bracket =
        found.is_none_or(|token| at_margin || token.kind.closes() || token.kind == Tok::Semi);
    match open.last() {
        Some(&bracket) if leaves_bracket && expected.iter().any(is_closer) => {
            error = error.also(bracket, "this is still open");
        }
        _ if on_new_line && expected.contains(&";") => {
            error = error.also(previous, "a `;` may be missing after this")
        }
        _ if on_new_line && expected.contains(&",") => {
            error = error.also(previous, "a `,` may be missing after this")
        }
        _ if on_new_line => error = error.also(previous, "after this"),
        _ => {}
    }
    match found.map(|token| token.kind) {
        Some(Tok::Number) if text.starts_with('-') && expected.contains(&"-") => {
            error.help(format!(
                "to subtract, put a space after the sign: `- {}`",
                &text[1..]
            ))
        }
        Some(kind)
            if expected.contains(&"name")
                && !kind.is_word()
                && !at_margin
                && text.bytes().all(|it| it.is_ascii_alphabetic()) =>
        {
            error.note(format!("`{text}` is a keyword, so it cannot be a name"))
        }
        _ => error,
    }
}

/// Phrases: a token that only such a phrase begins with, and its name.
const PHRASES: &[(&str, &str)] = &[
    ("scattered", "a definition"),
    ("sizeof", "an expression"),
    ("forwards", "a mapping clause"),
    ("[|", "a pattern"),
    ("{|", "a type"),
];

/// Tokens that end or separate phrases, which are worth naming beside anything else.
const PUNCTUATION: &[&str] = &[
    ";", ",", ")", "]", "}", "|]", "|}", "=>", "<->", "then", "do", "until", "catch", "from", "to",
    "downto",
];

fn in_words(expected: &[&str], could_end: bool) -> String {
    let has = |name: &str| expected.contains(&name);
    let phrase = PHRASES.iter().find(|(first, _)| has(first));
    let after_operand = has("sign") || has("::");
    let is_worth_naming = |name: &str| match name {
        _ if PUNCTUATION.contains(&name) => true,
        _ if phrase.is_some() => false,
        // Each of these can also continue an expression or a type.
        "=" => !has("[") || !has("sign"),
        "in" => !has("sign") || has("@") && !has("as"),
        "->" => !has("()") || !has("sign"),
        "." => !has("["),
        "{" | ".." => true,
        "operator" | "doc" | "attribute" | "private" => false,
        _ => !after_operand,
    };
    let mut words: Vec<String> = phrase.iter().map(|(_, words)| words.to_string()).collect();
    let mut named: Vec<&str> = expected
        .iter()
        .copied()
        .filter(|name| is_worth_naming(name))
        .collect();
    named.sort_by_key(|name| {
        PUNCTUATION
            .iter()
            .position(|it| it == name)
            .unwrap_or(PUNCTUATION.len())
    });
    words.extend(named.iter().map(|name| match *name {
        "name" | "type variable" | "number" | "string" | "directive" => format!("a {name}"),
        "kind" => "a kind such as `Int`".into(),
        _ => format!("`{name}`"),
    }));
    if has("sign") {
        words.push("an operator".into());
    }
    if could_end || words.is_empty() {
        words.push("a new definition".into());
    }
    let last = words.pop().unwrap_or_default();
    if words.is_empty() {
        last
    } else {
        format!("{} or {last}", words.join(", "))
    }
}

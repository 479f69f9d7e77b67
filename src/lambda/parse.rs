//! From text to statements.

use super::ast::{Argument, Connective, Spanned, Statement, Term, TermKind, TypeKind};
use super::grammar::StatementParser;
use super::lexer::{self, Chunk, Token};
use crate::base::{Constant, Primitive, is_injection};
use crate::source::{Code, Diagnostic, FileId, Name, Span, Symbol};
use lalrpop_util::ParseError;
use std::cell::Cell;

const MAX_DIGITS: usize = 10_000;

/// A constructor with more brackets than this needs parentheses to be an argument.
const MAX_BRACKETS: usize = 64;

pub struct Program {
    pub statements: Vec<Parsed>,
    /// Whether any statement uses refinements, `Int`, operators or data types.
    pub is_refined: bool,
    /// Whether a formula or a measure speaks of constructors.
    pub reflects_data: bool,
}

pub struct Parsed {
    pub statement: Result<Statement, Box<Diagnostic>>,
    pub span: Span,
    /// The names that are lost if the statement fails.
    pub declared: Vec<Symbol>,
}

pub fn parse(file: FileId, text: &str) -> Program {
    let chunks = lexer::statements(file, text);
    let builder = Builder {
        file,
        int_is_declared: chunks.iter().any(|chunk| chunk.declared().contains(&"Int")),
        is_refined: Cell::new(false),
        reflects_data: Cell::new(false),
        last_constructor: Cell::new(None),
    };
    let statements = chunks
        .into_iter()
        .map(|chunk| builder.statement(chunk, text));
    Program {
        statements: statements.collect(),
        is_refined: builder.is_refined.get(),
        reflects_data: builder.reflects_data.get(),
    }
}

/// The actions of the grammar that do not fit on a line.
pub struct Builder {
    file: FileId,
    int_is_declared: bool,
    is_refined: Cell<bool>,
    reflects_data: Cell<bool>,
    /// Where the constructor that was read last starts.
    last_constructor: Cell<Option<u32>>,
}

impl Builder {
    fn statement(&self, chunk: Chunk, text: &str) -> Parsed {
        let declared = chunk.declared().into_iter().map(Symbol::new).collect();
        let start = chunk.tokens.first().map_or(0, |token| token.0);
        let span = self.span(start, chunk.tokens.last().map_or(0, |token| token.2));
        let was_refined = self.is_refined.get();
        let statement = match chunk.error {
            Some(error) => Err(Box::new(error)),
            None => (StatementParser::new().parse(self, chunk.tokens))
                .map_err(|error| self.explain(error, text)),
        };
        if statement.is_err() {
            self.is_refined.set(was_refined);
        }
        Parsed {
            statement,
            span,
            declared,
        }
    }

    fn explain(
        &self,
        error: ParseError<usize, Token, Box<Diagnostic>>,
        text: &str,
    ) -> Box<Diagnostic> {
        let (start, end, expected) = match error {
            ParseError::User { error } => return error,
            ParseError::InvalidToken { location } => (location, location, Vec::new()),
            ParseError::UnrecognizedEof { location, expected } => (location, location, expected),
            ParseError::UnrecognizedToken { token, expected } => (token.0, token.2, expected),
            ParseError::ExtraToken { token } => (token.0, token.2, Vec::new()),
        };
        let found = match &text[start..end] {
            "" => "end of file".to_owned(),
            token if token.starts_with('"') => "string".to_owned(),
            token => format!("`{token}`"),
        };
        let expected: Vec<_> = expected
            .iter()
            .map(|token| token.trim_matches('"'))
            .collect();
        let has = |token: &str| expected.contains(&token);
        let closers = [
            "then", "else", "in", "of", "==>", ")", "}", "]", "variant>", ";", "=", ".",
        ];
        let wanted = match closers.into_iter().find(|token| has(token)) {
            _ if has("lambda") || (has("true") && !has("as") && !has(";") && !has(")")) => {
                "a term".to_owned()
            }
            _ if has("List") => "a type".to_owned(),
            Some(token) => format!("`{}`", token.trim_start_matches("variant")),
            None if has("name") || has("Name") => "a name".to_owned(),
            None => format!("`{}`", expected.join("` or `")),
        };
        let message = format!("unexpected {found}; expected {wanted}");
        Box::new(Diagnostic::error(
            Code::Syntax,
            self.span(start, end),
            message,
        ))
    }

    pub fn span(&self, start: usize, end: usize) -> Span {
        Span::new(self.file, start, end)
    }

    /// Notes that `node` is beyond the plain calculi.
    pub fn refined<T>(&self, node: T) -> T {
        self.is_refined.set(true);
        node
    }

    pub fn measure(&self, statement: Statement) -> Statement {
        self.reflects_data.set(true);
        self.refined(statement)
    }

    pub fn constructor(&self, name: Name) -> TermKind {
        self.last_constructor.set(Some(name.span.start));
        TermKind::Constructor(name)
    }

    pub fn formula(&self, formula: Term) -> Term {
        if self.last_constructor.get() >= Some(formula.span.start) {
            self.reflects_data.set(true);
        }
        formula
    }

    pub fn named(&self, name: Name, arguments: Vec<Argument>) -> TypeKind {
        if name.symbol.as_str() == "Int" && !self.int_is_declared {
            self.is_refined.set(true);
        }
        TypeKind::Named(name, arguments)
    }

    pub fn binary(&self, left: Term, operator: Primitive, right: Term) -> Term {
        let span = left.span.to(right.span);
        self.refined(Spanned::new(
            TermKind::Primitive(operator, vec![left, right]),
            span,
        ))
    }

    pub fn connective(&self, connective: Connective, left: Term, right: Term) -> Term {
        let span = left.span.to(right.span);
        self.refined(Spanned::new(
            TermKind::Connective(connective, left, right),
            span,
        ))
    }

    pub fn negative(&self, operand: Term, span: Span) -> Term {
        let kind = match &*operand.kind {
            TermKind::Constant(Constant::Number(n)) => TermKind::Constant(Constant::Number(-n)),
            _ => TermKind::Primitive(Primitive::Negate, vec![operand]),
        };
        self.refined(Spanned::new(kind, span))
    }

    /// `labels` ends at `end`, and is one label or two with a dot between them.
    pub fn project(&self, record: Term, labels: &str, end: usize) -> Term {
        let mut start = end - labels.len();
        labels.split('.').fold(record, |record, label| {
            let name = Name::new(label, self.span(start, start + label.len()));
            start += label.len() + 1;
            let span = record.span.to(name.span);
            Spanned::new(TermKind::Project(record, name), span)
        })
    }

    pub fn injection(&self, side: Name) -> Result<Name, Box<Diagnostic>> {
        if is_injection(side.symbol) {
            return Ok(side);
        }
        let message =
            format!("unexpected `{side}`; an arm starts with `inl`, `inr`, `<` or a constructor");
        Err(Box::new(Diagnostic::error(
            Code::Syntax,
            side.span,
            message,
        )))
    }

    pub fn literal(&self, token: Token, span: Span) -> Result<TermKind, Box<Diagnostic>> {
        let constant = match token {
            Token::Numeral(digits) if digits.len() > MAX_DIGITS => {
                let message = format!("this numeral has more than {MAX_DIGITS} digits");
                return Err(Box::new(Diagnostic::error(
                    Code::LimitExceeded,
                    span,
                    message,
                )));
            }
            Token::Numeral(digits) => digits.parse().ok().map(Constant::Number),
            Token::Float(digits) => digits.parse().ok().map(Constant::Float),
            Token::String(quoted) => unescape(&quoted[1..quoted.len() - 1])
                .map(|text| Constant::String(Symbol::new(&text))),
            _ => None,
        };
        let message = r#"unknown escape; a string may hold \n, \t, \\, \", \' and \000 to \255"#;
        let error = || Box::new(Diagnostic::error(Code::Syntax, span, message));
        constant.map(TermKind::Constant).ok_or_else(error)
    }
}

/// `function [argument]`. Brackets that touch `nil` or a constructor belong to it, so that
/// `cons[T] x nil[T]` needs no parentheses.
pub fn instantiate(function: Term, argument: Argument, brackets: Span) -> Term {
    let span = function.span.to(brackets);
    let kind = match *function.kind {
        TermKind::Apply(head, last) if last.span.end == brackets.start && takes_brackets(&last) => {
            TermKind::Apply(head, instantiate(last, argument, brackets))
        }
        kind => TermKind::Instantiate(Spanned::new(kind, function.span), argument),
    };
    Spanned::new(kind, span)
}

fn takes_brackets(mut term: &Term) -> bool {
    let start = term.span.start;
    for _ in 0..MAX_BRACKETS {
        let TermKind::Instantiate(inner, _) = &*term.kind else {
            break;
        };
        term = inner;
    }
    match &*term.kind {
        TermKind::Var(name) => name.symbol.as_str() == "nil" && name.span.start == start,
        TermKind::Constructor(name) => name.span.start == start,
        _ => false,
    }
}

fn unescape(text: &str) -> Option<String> {
    let (mut plain, mut rest) = (String::new(), text.chars());
    while let Some(next) = rest.next() {
        plain.push(match next {
            '\\' => match rest.next()? {
                'n' => '\n',
                't' => '\t',
                same @ ('\\' | '"' | '\'') => same,
                first @ '0'..='9' => {
                    let digits = String::from_iter([first, rest.next()?, rest.next()?]);
                    char::from(digits.parse::<u8>().ok()?)
                }
                _ => return None,
            },
            other => other,
        });
    }
    Some(plain)
}

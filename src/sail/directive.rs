//! One `$directive` line, and the nesting of `$ifdef` and its kin.

use super::token::{Tok, Token, comment_length};
use crate::source::{Code, Diagnostic, Span};

pub struct Directive<'a> {
    pub name: &'a str,
    /// The rest of the line, without comments or surrounding blanks.
    pub argument: &'a str,
    pub argument_span: Span,
    pub span: Span,
}

impl<'a> Directive<'a> {
    pub fn read(source: &'a str, token: Token) -> Result<Self, Box<Diagnostic>> {
        let (file, start) = (token.span.file, token.span.start as usize);
        let line = &source[start..token.span.end as usize];
        let span = |from: usize, to: usize| Span::new(file, start + from, start + to);
        let fail = |at: usize, message| {
            let width = line[at..].chars().next().map_or(0, char::len_utf8);
            Err(Box::new(Diagnostic::error(
                Code::BadDirective,
                span(at, at + width),
                message,
            )))
        };
        let is_in_name = |c: char| c.is_ascii_alphanumeric() || "?_'#".contains(c);
        let name_end = line.len() - line[1..].trim_start_matches(is_in_name).len();
        let comments = match token.kind {
            Tok::Directive => line.find("/*").unwrap_or(line.len()),
            _ => name_end,
        };
        let mut rest = if token.kind == Tok::Directive {
            &line[comments..]
        } else {
            ""
        };
        while let Some(comment) = rest.strip_prefix("/*") {
            rest = comment[comment_length(comment).unwrap_or(comment.len())..].trim_start();
        }
        if !rest.is_empty() {
            return fail(
                line.len() - rest.len(),
                "a directive cannot go on after a comment",
            );
        }
        let end = line[..comments].trim_end().len();
        let argument = line[name_end..end].trim_start_matches(' ');
        if argument.starts_with('\t') {
            return fail(
                end - argument.len(),
                "Sail wants spaces, not a tab, between a directive and its argument",
            );
        }
        Ok(Self {
            name: &line[1..name_end],
            argument,
            argument_span: span(end - argument.len(), end),
            span: span(0, end),
        })
    }
}

/// An answer to the test of a conditional, which an editor gives to see the other branch.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Supposition {
    /// Whether `name` is a target, and not a symbol.
    pub is_target: bool,
    pub name: String,
    pub holds: bool,
}

impl Directive<'_> {
    /// What takes its first branch, if it starts a conditional.
    pub fn test(&self) -> Option<Supposition> {
        matches!(self.name, "ifdef" | "ifndef" | "iftarget").then(|| Supposition {
            is_target: self.name == "iftarget",
            name: self.argument.to_owned(),
            holds: self.name != "ifndef",
        })
    }
}

/// The conditionals that are open in one file.
#[derive(Default)]
pub struct Conditions {
    open: Vec<Branch>,
    /// The last on a name counts.
    supposed: Vec<Supposition>,
}

struct Branch {
    start: Span,
    /// Whether the text around the conditional is read.
    is_reached: bool,
    test: bool,
    in_else: bool,
}

impl Conditions {
    pub fn supposing(supposed: Vec<Supposition>) -> Self {
        let open = Vec::new();
        Self { open, supposed }
    }

    pub fn is_active(&self) -> bool {
        self.open
            .last()
            .is_none_or(|branch| branch.is_reached && branch.test != branch.in_else)
    }

    /// Follows `directive` if it is part of a conditional, and tells whether it is.
    pub fn follow(&mut self, directive: &Directive, is_defined: impl Fn(&str) -> bool) -> bool {
        let name = directive.argument;
        let supposed = |is_target| {
            let mut all = self.supposed.iter();
            all.rfind(|it| it.is_target == is_target && it.name == name)
                .map(|it| it.holds)
        };
        let is_defined = || supposed(false).unwrap_or_else(|| is_defined(name));
        let test = match directive.name {
            "ifdef" => is_defined(),
            "ifndef" => !is_defined(),
            // Sail's name for checking without a back end.
            "iftarget" => supposed(true).unwrap_or(name == "default"),
            "else" => {
                self.open
                    .last_mut()
                    .into_iter()
                    .for_each(|branch| branch.in_else = true);
                return true;
            }
            "endif" => {
                self.open.pop();
                return true;
            }
            _ => return false,
        };
        self.open.push(Branch {
            start: directive.span,
            is_reached: self.is_active(),
            test,
            in_else: false,
        });
        true
    }

    pub fn finish(self) -> Result<(), Box<Diagnostic>> {
        match self.open.first() {
            Some(branch) => Err(Diagnostic::error(
                Code::BadDirective,
                branch.start,
                "this conditional has no `$endif`",
            )
            .into()),
            None => Ok(()),
        }
    }
}

//! One dumped query: its SMT-LIB text, and the comments that say where it came from.

use crate::logic::{Op, Term};
use crate::solve::lemmas::Powers;
use crate::solve::smtlib::Printer;
use crate::solve::{Fact, Naming, Origin, Verdict, smt};
use crate::source::{Sources, Span};
use std::fmt::Write;

/// The longest quotation of the source in a comment.
const LONGEST_QUOTE: usize = 80;

/// Commands, under a comment on their origin if they assert facts.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Paragraph {
    origin: Option<(Span, &'static str)>,
    pub text: String,
}

impl Paragraph {
    pub fn plain(text: String) -> Paragraph {
        Paragraph { origin: None, text }
    }

    /// `origin` starts a sentence, which the place ends.
    pub fn at(span: Span, origin: &'static str, text: String) -> Paragraph {
        Paragraph {
            origin: Some((span, origin)),
            text,
        }
    }

    pub fn render(&self, sources: &Sources) -> String {
        match self.origin {
            Some((span, origin)) => {
                format!("; {origin}, at {}\n{}", place(sources, span), self.text)
            }
            None => self.text.clone(),
        }
    }
}

/// The facts and the negated goal.
pub struct Query<'a> {
    facts: &'a [Fact],
    assertions: Vec<Term>,
    powers: Powers,
    printer: Printer,
}

impl<'a> Query<'a> {
    pub fn new(facts: &'a [Fact], goal: &Term, naming: &dyn Naming) -> Self {
        let denial = Term::verbatim(Op::Not, [goal.clone()]);
        let terms = facts.iter().map(|fact| fact.term.clone());
        let assertions: Vec<Term> = terms.chain([denial]).collect();
        Query {
            facts,
            powers: Powers::of(&assertions),
            printer: Printer::new(&assertions, naming),
            assertions,
        }
    }

    fn has_powers(&self) -> bool {
        self.powers.exponents().next().is_some()
    }

    fn asserted(&self, terms: &[Term]) -> String {
        terms
            .iter()
            .map(|it| self.printer.assertion(it) + "\n")
            .collect()
    }

    /// Everything up to the lemmas.
    pub fn statement(&self) -> Vec<Paragraph> {
        let mut header = String::from("(set-logic QF_UFNIA)\n");
        if self.has_powers() {
            header.push_str("(declare-fun pow2 (Int) Int)\n");
        }
        for declaration in self.printer.declarations() {
            let _ = writeln!(header, "{declaration}");
        }
        let mut paragraphs = vec![Paragraph::plain(header)];
        for group in self
            .facts
            .chunk_by(|a, b| (a.span, a.origin) == (b.span, b.origin))
        {
            let terms: Vec<Term> = group.iter().map(|fact| fact.term.clone()).collect();
            paragraphs.push(Paragraph {
                origin: Some((group[0].span, describe_origin(group[0].origin))),
                text: self.asserted(&terms),
            });
        }
        let denial = self.asserted(&self.assertions[self.facts.len()..]);
        paragraphs.push(Paragraph::plain(format!("; The goal, negated\n{denial}")));
        paragraphs
    }

    /// The lemmas that a solver needs to reach `verdict`, and the question.
    pub fn conclusion(&self, verdict: Verdict) -> Vec<Paragraph> {
        let mut paragraphs = Vec::new();
        if self.has_powers() {
            let laws = self.powers.laws();
            let suffice = || smt::is_unsat_as_written(&[&self.assertions[..], &laws].concat());
            let text = self.asserted(&laws);
            paragraphs.push(format!(
                "; (pow2 n) is 2 ^ n, and left open for negative n. Its laws, as used here:\n{text}"
            ));
            if verdict == Verdict::Proved && !suffice() {
                let text = self.asserted(&self.powers.tables());
                paragraphs.push(format!("; Its values, and what divides them:\n{text}"));
            }
        }
        paragraphs.push("(check-sat)\n".into());
        paragraphs.into_iter().map(Paragraph::plain).collect()
    }
}

/// `text` on one line, since a line break would end the comment that it stands in.
pub fn one_line(text: &str) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control());
    words
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
}

pub fn place(sources: &Sources, span: Span) -> String {
    let (path, at) = (&sources.file(span.file).path, sources.position(span));
    format!("{}:{}:{}", one_line(path), at.line, at.column)
}

pub fn quote(sources: &Sources, span: Span) -> String {
    let start: String = sources.text(span).chars().take(8 * LONGEST_QUOTE).collect();
    let text = one_line(&start);
    match text.char_indices().nth(LONGEST_QUOTE) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text,
    }
}

fn describe_origin(origin: Origin) -> &'static str {
    match origin {
        Origin::Signature => "From the signature",
        Origin::Type => "From the type of a value",
        Origin::Definition => "By definition",
        Origin::Global => "From a global constraint",
        Origin::ThenBranch => "The condition is true",
        Origin::ElseBranch => "The condition is false",
        Origin::Guard => "From a guard",
        Origin::Pattern => "From a pattern",
        Origin::Assertion => "From an assertion",
        Origin::LeftOperand => "From the left operand",
        Origin::EarlyExit => "An early exit was not taken",
        Origin::LoopCondition => "From a loop's condition",
        Origin::LoopBounds => "From a loop's bounds",
    }
}

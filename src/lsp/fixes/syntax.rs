//! Fixes for slips of syntax. The diagnostic's words suggest edits, and the parser says which help.

use crate::lsp::analysis::Analysis;
use crate::lsp::edits::{self, Fix, end_of, start_of};
use crate::lsp::tokens;
use crate::sail::{self, Tok, Token};
use crate::source::{Code, Diagnostic, Span};

pub fn fixes(analysis: &Analysis, diagnostic: &Diagnostic) -> Vec<Fix> {
    let at = analysis.current(diagnostic.primary.span);
    if let Some(fix) = respelling(analysis, diagnostic, at) {
        return vec![fix];
    }
    if diagnostic.code != Code::Syntax {
        return Vec::new();
    }
    let whole = analysis.whole(at.file);
    let (text, all) = (analysis.text(whole), tokens::within(analysis, whole));
    let slip = Slip {
        analysis,
        at,
        all: &all,
    };
    let mut found = slip.stated(diagnostic);
    if found.is_empty() {
        let count = |text: &str| sail::count_syntax_errors(text, at.file, analysis.version());
        let before = count(text);
        let helps = |(_, edits): &Fix| {
            let edits = edits
                .iter()
                .map(|(span, new)| (span.start..span.end, &**new));
            count(&edits::applied(text, edits)) < before
        };
        found.extend(slip.guesses(diagnostic).into_iter().filter(helps));
        found.dedup();
    }
    found
}

fn quoted(text: &str) -> impl Iterator<Item = &str> {
    text.split('`').skip(1).step_by(2)
}

fn change(at: Span, new: &str) -> Fix {
    (format!("Change to `{new}`"), vec![(at, new.to_owned())])
}

/// Advice such as "write `&`", which names what the faulty text stands for.
fn respelling(analysis: &Analysis, diagnostic: &Diagnostic, at: Span) -> Option<Fix> {
    let advice = diagnostic.helps.first()?;
    let (before, rest) = advice.split_once('`')?;
    let (new, after) = rest.split_once('`')?;
    let is_plain = matches!(
        before,
        "write "
            | "to compare, write "
            | "a number has no suffix: write "
            | "\"not equal\" is written "
    ) && (after.is_empty() || after.starts_with(", wh"))
        && (!new.contains(' ') || new == "else if")
        && matches!(diagnostic.code, Code::Syntax | Code::UnknownName);
    let mut fix = is_plain.then(|| change(at, new))?;
    // A typographic quotation mark has its partner.
    if new == "\"" {
        let rest = analysis.text(Span {
            start: at.end,
            ..analysis.whole(at.file)
        });
        let (offset, mark) = rest
            .lines()
            .next()?
            .match_indices(['“', '”', '″', '«', '»'])
            .next()
            .unzip();
        let start = offset.map(|it| at.end as usize + it);
        fix.1.extend(
            start
                .zip(mark)
                .map(|(start, it)| (Span::new(at.file, start, start + it.len()), new.to_owned())),
        );
    }
    Some(fix)
}

struct Slip<'a> {
    analysis: &'a Analysis,
    at: Span,
    /// The tokens of the file.
    all: &'a [Token],
}

impl Slip<'_> {
    fn number(&self) -> usize {
        self.all.partition_point(|it| it.span.start < self.at.start)
    }

    fn remove(&self, span: Span) -> Fix {
        let title = match self.analysis.text(span) {
            text if text.is_ascii() => format!("Remove this `{text}`"),
            _ => "Remove this character".to_owned(),
        };
        (title, vec![(span, String::new())])
    }

    fn add_after(&self, span: Span, word: &str) -> Fix {
        let space = if matches!(word, ";" | "," | ")" | "]" | ".") {
            ""
        } else {
            " "
        };
        (
            format!("Add `{word}`"),
            vec![(end_of(span), format!("{space}{word}"))],
        )
    }

    /// Where the diagnostic says exactly what to do.
    fn stated(&self, diagnostic: &Diagnostic) -> Vec<Fix> {
        let others = diagnostic
            .secondary
            .iter()
            .map(|it| (self.analysis.current(it.span), &it.text));
        let own = diagnostic
            .helps
            .iter()
            .chain([&diagnostic.message])
            .map(|it| (self.at, it));
        let fix = |(span, advice): (Span, &String)| {
            let word = quoted(advice).next().unwrap_or_default();
            Some(match &*advice.replacen(&format!("`{word}`"), "_", 1) {
                "add _ after this" | "a _ is missing after this" => self.add_after(span, word),
                "a _ is missing" => (format!("Add `{word}`"), vec![self.closer(word)]),
                "remove this _" | "remove it" | "a definition does not end in _: remove it" => {
                    self.remove(span)
                }
                "write a plain space" => (
                    "Change to a plain space".to_owned(),
                    vec![(span, " ".to_owned())],
                ),
                "a slice is written with _, as in `x[7 .. 0]`"
                    if self.analysis.text(span) == ":" =>
                {
                    change(span, word)
                }
                "these are separated by _, not by `;`" => self.commas(),
                "a directive starts with _, as in `$include` and `$ifdef`" => change(
                    span,
                    &self.analysis.text(span).replacen(['#', '`'], word, 1),
                ),
                _ => return None,
            })
        };
        others.chain(own).filter_map(fix).take(1).collect()
    }

    /// At the start of a line that goes on with more, it gets a line of its own.
    fn closer(&self, word: &str) -> (Span, String) {
        let text = self.analysis.text(self.analysis.whole(self.at.file));
        let (before, after) = text.split_at(self.at.start as usize);
        let margin = before.rsplit('\n').next().unwrap_or_default();
        let has_own_line = margin.trim().is_empty()
            && !after.starts_with([';', ','])
            && !after.starts_with("else");
        let rest = if has_own_line {
            format!("\n{margin}")
        } else {
            String::new()
        };
        (start_of(self.at), format!("{word}{rest}"))
    }

    /// One error stands for every `;` of its list.
    fn commas(&self) -> Fix {
        let mut rest = &self.all[self.number()..];
        let mut depth = 0;
        let closes_list = |it: &Token| {
            depth += i32::from(it.kind.opens()) - i32::from(it.kind.closes());
            depth < 0
        };
        rest = &rest[..rest.iter().position(closes_list).unwrap_or(rest.len())];
        let own = tokens::outermost(rest).into_iter().map(|at| rest[at]);
        let edits = own
            .filter(|it| it.kind == Tok::Semi)
            .map(|it| (it.span, ",".to_owned()));
        ("Change to `,`".to_owned(), edits.collect())
    }

    /// What was expected may be missing, or be what the token was meant for.
    fn guesses(&self, diagnostic: &Diagnostic) -> Vec<Fix> {
        let previous = self.number().checked_sub(1).map(|it| self.all[it].span);
        let advice = diagnostic.helps.join(" ");
        let wanted = diagnostic
            .message
            .strip_prefix("expected ")
            .and_then(|it| it.split(", found").next());
        // Advice of another sort means that the parser knows of a greater fault.
        let is_advised = |word: &&str| {
            advice.is_empty() || quoted(&advice).any(|it| it.split(' ').any(|it| it == *word))
        };
        let mut found = Vec::new();
        for word in quoted(wanted.unwrap_or_default()).filter(is_advised) {
            // Within a line, what is missing between two operands is more often a sign.
            let fits = |it: &Span| word != ";" || self.analysis.text(it.to(self.at)).contains('\n');
            found.extend(previous.filter(fits).map(|it| self.add_after(it, word)));
            let old = self.all.get(self.number()).filter(|it| it.span == self.at);
            let is_sign = old.is_some_and(|it| {
                !it.kind.starts_expression()
                    && !self
                        .analysis
                        .text(it.span)
                        .starts_with(tokens::is_name_part)
            });
            found.extend(is_sign.then(|| change(self.at, word)));
        }
        if let Some(keywords) = advice
            .strip_suffix(" before it")
            .and_then(|it| it.split_once(", write "))
        {
            let add = |it| {
                (
                    format!("Add `{it}`"),
                    vec![(start_of(self.at), format!("{it} "))],
                )
            };
            found.extend(quoted(keywords.1).map(add));
        }
        if advice.contains("closes nothing") || advice.starts_with("remove this") {
            found.push(self.remove(self.at));
        }
        found
    }
}

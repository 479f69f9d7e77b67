//! Mends the faults that would make nonsense of the rest of a file: conflict markers, a string that
//! is not closed, typographic characters, and lines that start with `#`.
//!
//! Each gets its error, and the file is then read as it was meant. Every offset stays the same.

use super::lexer::Scan;
use super::literal;
use super::stray::{LOOKALIKES, REPORTED, conflict, is_conflict_marker, lookalike};
use super::token::{LexFault, Tok};
use crate::source::{Code, Diagnostic, FileId, Span};

const DIRECTIVES: [&str; 5] = ["include", "ifdef", "ifndef", "else", "endif"];

pub struct Mended {
    pub text: String,
    pub errors: Vec<Diagnostic>,
    file: FileId,
    /// While a conflict is read: where its second side starts, once that is known.
    conflict: Option<Option<usize>>,
}

/// `count_errors` parses a text. A string may span lines, so one that does is taken to lack its
/// quote only if that makes the file no worse.
pub fn mend(text: &str, file: FileId, count_errors: impl Fn(&str) -> usize) -> Mended {
    let [trusting, wary] = [false, true].map(|ends_strings| Mended::new(text, file, ends_strings));
    let cost = |it: &Mended| it.errors.len() + count_errors(&it.text);
    match wary.text != trusting.text && cost(&wary) <= cost(&trusting) {
        true => wary,
        false => trusting,
    }
}

/// Whether a plain string, from its first quote on, has a line end that is not escaped.
pub fn spans_lines(string: &str) -> bool {
    let mut ends = string.match_indices('\n');
    ends.any(|(at, _)| !string[..at].ends_with('\\')) && !literal::is_multiline(string)
}

impl Mended {
    fn new(text: &str, file: FileId, ends_strings: bool) -> Self {
        let mut this = Mended {
            text: text.into(),
            errors: Vec::new(),
            file,
            conflict: None,
        };
        let mut from = 0;
        while let Some(found) = Scan::new(&this.text, this.span(from, text.len())).next() {
            let span = found.map_or_else(|(_, span)| span, |token| token.span);
            let (start, end) = (span.start as usize, span.end as usize);
            let is_at_margin = start == 0 || this.text.as_bytes()[start - 1] == b'\n';
            from = match found.map(|token| token.kind).map_err(|(fault, _)| fault) {
                _ if is_at_margin && is_conflict_marker(&this.text[start..]) => this.marker(start),
                Ok(Tok::String) | Err(LexFault::OpenString)
                    if ends_strings && spans_lines(&this.text[start..end]) =>
                {
                    this.open_string(start)
                }
                Err(LexFault::Character) => this.stray(start),
                _ => end,
            };
        }
        this
    }

    fn span(&self, start: usize, end: usize) -> Span {
        Span::new(self.file, start, end)
    }

    fn end_of_line(&self, at: usize) -> usize {
        self.text[at..]
            .find('\n')
            .map_or(self.text.len(), |it| at + it)
    }

    /// Puts `with` at the start of a range, and blanks in the rest but for its line ends.
    fn overwrite(&mut self, start: usize, end: usize, with: &str) {
        let blank = |byte| if byte == b'\n' { '\n' } else { ' ' };
        let rest = self.text.as_bytes()[start + with.len()..end]
            .iter()
            .copied();
        let new: String = with.chars().chain(rest.map(blank)).collect();
        self.text.replace_range(start..end, &new);
    }

    /// Keeps the first side of a conflict. Like those below, it gives the place to read on from.
    fn marker(&mut self, at: usize) -> usize {
        let (sign, end) = (self.text.as_bytes()[at], self.end_of_line(at));
        if self.conflict.is_none() {
            self.errors.push(conflict(self.span(at, at + 7)));
        }
        let second_side = self.conflict.flatten();
        self.conflict = match sign {
            b'<' => Some(None),
            b'>' => None,
            _ => Some(second_side.or(Some(at))),
        };
        self.overwrite(second_side.filter(|_| sign == b'>').unwrap_or(at), end, "");
        end
    }

    fn stray(&mut self, at: usize) -> usize {
        let found = self.text[at..].chars().next().unwrap_or(' ');
        let end = at + found.len_utf8();
        let Some((error, plain)) = lookalike(found, self.span(at, end)) else {
            let is_mended = matches!(found, '#' | '`') && self.foreign_line(at);
            return if is_mended { at } else { end };
        };
        self.report_once(error);
        match plain {
            "\"" => self.quotation(at, end),
            "'" | "-" => self.overwrite(at, end, &format!("{plain:>0$}", end - at)),
            _ => self.overwrite(at, end, plain),
        }
        at
    }

    /// Text that was pasted in has many such characters, and one error says it for all.
    fn report_once(&mut self, error: Diagnostic) {
        const NOTE: &str = "there are more like it in this file";
        match self.errors.iter_mut().find(|it| it.helps == error.helps) {
            Some(first) if first.notes.is_empty() => first.notes.push(NOTE.into()),
            Some(_) => {}
            None => self.errors.push(error),
        }
    }

    fn quotation(&mut self, start: usize, end: usize) {
        let line = &self.text[end..self.end_of_line(end)];
        let closing = line
            .char_indices()
            .find(|it| it.1 == '"' || LOOKALIKES[0].0.contains(it.1));
        if let Some((at, quote)) = closing {
            self.overwrite(end + at, end + at + quote.len_utf8(), "\"");
        }
        self.overwrite(start, end, &format!("{:>1$}", "\"", end - start));
    }

    /// A directive of C or Verilog, or a comment as in a script.
    fn foreign_line(&mut self, at: usize) -> bool {
        let (sign, end) = (&self.text[at..at + 1], self.end_of_line(at));
        let rest = &self.text[at + 1..end];
        let word = rest
            .split(|c: char| !c.is_ascii_alphabetic())
            .next()
            .unwrap_or("");
        let message = match word {
            "" => format!("`{sign}` does not start a comment in Sail"),
            _ => format!("Sail has no `{sign}{word}`"),
        };
        let error = Diagnostic::error(Code::Syntax, self.span(at, at + 1 + word.len()), message);
        if DIRECTIVES.contains(&word) {
            self.report_once(
                error.help("a directive starts with `$`, as in `$include` and `$ifdef`"),
            );
            self.overwrite(at, at + 1, "$");
        } else if sign == "#" && rest.starts_with([' ', '#']) {
            self.report_once(error.help("a comment starts with `//`"));
            self.overwrite(at, end, "");
        } else {
            return false;
        }
        true
    }

    /// Drops the rest of the line, but for the punctuation that ends it.
    fn open_string(&mut self, start: usize) -> usize {
        let line = &self.text[start..self.end_of_line(start)];
        let line_end = start + line.len();
        let code = line.split(" //").next().unwrap_or(line);
        let end = start
            + code
                .trim_end_matches([' ', ')', ']', '{', '}', ',', ';'])
                .len();
        let error = match line.contains(['“', '”']) {
            true => "this string ends in a typographic quotation mark",
            false => "this string is not closed",
        };
        let error = Diagnostic::error(Code::Syntax, self.span(start, end), error);
        self.errors
            .push(error.help("a string needs a plain `\"` at each end"));
        self.overwrite(start, end, REPORTED);
        line_end
    }
}

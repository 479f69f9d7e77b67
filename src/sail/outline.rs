//! Cuts a file into its top-level definitions, without parsing them.
//!
//! Each piece is then parsed alone. That lets the pieces of one file go to different threads, and
//! keeps a syntax error from costing more than its own definition.

use super::lexer::Scan;
use super::token::{LexFault, Tok, Token};
use super::{Version, mend, stray};
use crate::source::{FileId, Span};

/// One definition or directive. The pieces of a file leave no token out.
#[derive(Clone, Copy, Debug)]
pub struct Piece {
    /// From the attributes, if there are any, up to the next piece.
    pub span: Span,
    /// The first token after the attributes.
    pub head: Token,
    /// From the head to the last token.
    pub definition: Span,
    /// A comment or string is still open at the end of the file.
    pub is_cut_short: bool,
}

/// What is known of the piece that is being read.
struct Progress {
    head: Tok,
    depth: u32,
    previous: Tok,
    /// The last brackets were the header of a loop, so a body follows them.
    after_header: bool,
    seen_with: bool,
    seen_equals: bool,
}

impl Progress {
    fn new(head: Tok) -> Self {
        Self {
            head,
            depth: 0,
            previous: Tok::Semi,
            after_header: false,
            seen_with: false,
            seen_equals: false,
        }
    }

    fn advance(&mut self, kind: Tok) {
        if self.depth == 0 {
            self.after_header =
                kind.opens() && matches!(self.previous, Tok::Foreach | Tok::Measure);
            self.seen_with |= kind == Tok::With;
            self.seen_equals |= kind == Tok::Eq;
        }
        self.depth = (self.depth + u32::from(kind.opens())).saturating_sub(kind.closes().into());
        let is_name = self.previous == Tok::OperatorWord;
        self.previous = if is_name { Tok::Id } else { kind };
    }

    /// Whether `kind`, followed by `rest`, begins the next definition.
    /// `margin` is what stands before it on its line, if that is blank.
    fn ends_before(&self, kind: Tok, rest: &Scan, margin: Option<usize>, version: Version) -> bool {
        use Tok::*;
        let (starts_line, is_indented) = (margin.is_some(), margin != Some(0));
        let ahead = |skip| rest.clone().flatten().nth(skip).map(|token| token.kind);
        if matches!(self.head, Directive | Fixity) {
            return true;
        }
        // Inside brackets, a definition that starts a line means that a closing bracket is missing.
        let nests = || {
            matches!(
                (self.head, kind),
                (Outcome, Val | Impl | Directive) | (Mutual, Function)
            )
        };
        if self.depth > 0 && (!starts_line || nests()) {
            return false;
        }
        let has_stray_end = self.previous == Semi && !is_indented;
        let is_complete =
            self.depth == 0 && (self.previous.can_end() || has_stray_end) && !self.after_header;
        match kind {
            Function | Mapping | Union | Enum => self.previous != Scattered,
            // These are words of other languages too, and common names.
            Val | Type | Default | End if !starts_line && !is_complete && self.previous != Semi => {
                false
            }
            Val | Type | Default | End if self.depth > 0 => match kind {
                Default => ahead(0) == Some(Kind),
                Val => !is_indented || ahead(1) != Some(Eq),
                _ => matches!(ahead(0), Some(Id | Constraint)) && (!is_indented || kind == Type),
            },
            Val | Type | Newtype | Bitfield | Overload | Scattered | Default | End | Outcome => {
                true
            }
            Instantiation | Impl | Mutual | Fixity | Directive | DirectiveBrace => true,
            Struct => ahead(0) != Some(LBrace) && ahead(1) != Some(LBrace),
            Register => ahead(0) != Some(LParen),
            Measure => !matches!(ahead(0), Some(LBrace | LParen)),
            Let => is_complete,
            // Two names in a row here are most likely a misspelt keyword and what it defines.
            Id => {
                is_complete
                    && starts_line
                    && (self.head != Function || self.seen_equals)
                    && matches!(ahead(0), Some(Id | Clause))
                    && !matches!(rest.last_text(), "when" | "from" | "to" | "downto")
            }
            Constraint => {
                let is_header = match self.head {
                    Outcome => self.seen_with,
                    Type | Struct | Union | Newtype | Scattered => self.previous == RParen,
                    _ => false,
                };
                is_complete && !(is_header && !self.seen_equals && version >= Version::V0_20)
            }
            _ => false,
        }
    }
}

pub struct Outline {
    pub pieces: Vec<Piece>,
    /// Whether it met something that [`mend`] knows of.
    pub needs_mending: bool,
}

pub fn outline(text: &str, file: FileId, version: Version) -> Outline {
    let whole = Span::new(file, 0, text.len());
    let mut scan = Scan::new(text, whole);
    let (mut pieces, mut needs_mending) = (Vec::<Piece>::new(), false);
    let mut progress = Progress::new(Tok::Directive);
    let begin = |pieces: &mut Vec<Piece>, start: u32, head: Token| {
        if let Some(last) = pieces.last_mut() {
            last.span.end = start;
        }
        pieces.push(Piece {
            span: Span { start, ..whole },
            head,
            definition: head.span,
            is_cut_short: false,
        });
    };
    // Attributes belong to what follows them, so they wait until that is known.
    let mut notes: Option<Token> = None;
    // Skimming from before here would only stop where it did.
    let mut skimmed = 0;
    while let Some(found) = scan.next() {
        let token = found.unwrap_or_else(|(_, span)| Token {
            kind: Tok::Invalid,
            span,
        });
        if matches!(token.kind, Tok::Doc | Tok::Private | Tok::Attribute) {
            notes.get_or_insert(token);
            if token.kind == Tok::Attribute {
                skip_attribute(&mut scan);
            }
            continue;
        }
        needs_mending |= match token.kind {
            Tok::String => mend::spans_lines(scan.last_text()),
            Tok::Operator => stray::is_conflict_marker(scan.last_text()),
            kind => kind == Tok::Invalid,
        };
        let start = notes.take().unwrap_or(token).span.start;
        let mut before = text.as_bytes()[..start as usize].iter().rev().enumerate();
        let margin = before.find(|it| !matches!(it.1, b' ' | b'\t'));
        let margin = margin.filter(|it| *it.1 == b'\n').map(|it| it.0);
        if matches!(found, Err((LexFault::LastLine, _)))
            || progress.ends_before(token.kind, &scan, margin, version)
        {
            begin(&mut pieces, start, token);
            progress = Progress::new(token.kind);
        }
        progress.advance(token.kind);
        let mut end = token.span.end as usize;
        if progress.depth > 0 && found.is_ok() && end > skimmed {
            let (passed, seen) = skim(&text.as_bytes()[end..], &mut progress.depth);
            (skimmed, end) = (end + seen, end + passed);
            scan.jump_to(end);
        }
        if let Some(last) = pieces.last_mut() {
            last.definition.end = end as u32;
            last.is_cut_short = matches!(
                found,
                Err((LexFault::OpenComment | LexFault::OpenString, _))
            );
        }
    }
    if let Some(first) = notes {
        begin(&mut pieces, first.span.start, first);
    }
    Outline {
        pieces,
        needs_mending,
    }
}

/// Inside brackets, only brackets and the first token of a line matter, and most text is there.
/// This passes such text without the lexer, and gives the length up to the end of some token, and
/// the length that it looked at.
fn skim(text: &[u8], depth: &mut u32) -> (usize, usize) {
    /// The bytes that neither are brackets, nor begin a string, a comment, a directive or a fault.
    const IS_PLAIN: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], b' ');
        while byte < 0x7F {
            table[byte as usize] = !matches!(
                byte,
                b'(' | b')' | b'[' | b']' | b'{' | b'}' | b'"' | b'/' | b'$' | b'#' | b'`' | b'\\'
            );
            byte += 1;
        }
        table
    };
    // `safe` follows a bracket or comes before a blank, so the lexer can start there.
    let (mut at, mut safe) = (0, 0);
    loop {
        at += text[at..]
            .iter()
            .take_while(|&&it| IS_PLAIN[it as usize])
            .count();
        match text.get(at) {
            Some(b'(' | b'[' | b'{') if text.get(at + 1) != Some(&b'|') => *depth += 1,
            Some(b')' | b']' | b'}') if *depth > 1 => *depth -= 1,
            Some(b'\n') => return (safe.max(text[..at].trim_ascii_end().len()), at),
            _ => return (safe, at),
        }
        at += 1;
        safe = at;
    }
}

/// Passes the data of an attribute, stopping short of anything that cannot be data.
fn skip_attribute(scan: &mut Scan) {
    use Tok::*;
    let mut depth = 1;
    while depth > 0 {
        let mut ahead = scan.clone();
        match ahead.next().and_then(Result::ok).map(|token| token.kind) {
            Some(LSquare | LBrace) => depth += 1,
            Some(RSquare | RBrace) => depth -= 1,
            Some(Id | Number | String | True | False | Eq | Comma) => {}
            _ => return,
        }
        *scan = ahead;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::Sources;

    /// Asserts that the pieces end exactly at each `§`.
    fn cuts(marked: &str) {
        let text = marked.replace('§', "");
        let mut sources = Sources::default();
        let file = sources.add("", &*text, false);
        let pieces = outline(&text, file, Version::V0_20).pieces;
        let found: Vec<_> = pieces
            .iter()
            .map(|piece| sources.text(piece.span))
            .collect();
        assert_eq!(found.join("§"), marked);
    }

    #[test]
    fn a_keyword_inside_a_definition_cuts_nothing() {
        cuts(
            "let a = let b = 1 in b §let c = struct S { f = constraint(true) } §struct T = { f : register(bit) }",
        );
        cuts("function f() = foreach (i from 0 to 1) let x = i in () §constraint n > 0");
        cuts(
            "scattered function f §outcome o : a -> a with 'a constraint true = {\nval v : a -> a\n}",
        );
    }

    #[test]
    fn attributes_stay_with_what_follows() {
        cuts(
            "val f : a -> b §$[x { y = [1] }] /*! doc */ private function $[z] f() = $[w] 1 §$[v]",
        );
    }

    #[test]
    fn a_missing_bracket_costs_one_definition() {
        cuts("function f() = { g(\n§function g() = { end }\n§$define X\n§stray");
    }
}

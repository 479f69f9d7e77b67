//! Cuts a file into its top-level definitions, without parsing them.
//!
//! Each piece is then parsed alone. That lets the pieces of one file go to different threads, and
//! keeps a syntax error from costing more than its own definition.

use super::Version;
use super::lexer::Scan;
use super::token::{Fault, Tok, Token};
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
        let is_name = kind.is_word() || self.previous == Tok::OperatorWord;
        self.previous = if is_name { Tok::Id } else { kind };
    }

    /// Whether `kind`, followed by `rest`, begins the next definition.
    fn ends_before(&self, kind: Tok, rest: &Scan, starts_line: bool, version: Version) -> bool {
        use Tok::*;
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
        let is_complete = self.depth == 0 && self.previous.can_end() && !self.after_header;
        match kind {
            Function | Mapping | Union | Enum => self.previous != Scattered,
            Val | Type | Newtype | Bitfield | Overload | Scattered | Default | End | Outcome => {
                true
            }
            Instantiation | Impl | Mutual | Fixity | Directive | DirectiveBrace => true,
            Struct => ahead(0) != Some(LBrace) && ahead(1) != Some(LBrace),
            Register => ahead(0) != Some(LParen),
            Measure => ahead(0) != Some(LBrace),
            Let => is_complete,
            // Two names in a row here are most likely a misspelt keyword and what it defines.
            Id => {
                is_complete
                    && starts_line
                    && (self.head != Function || self.seen_equals)
                    && matches!(ahead(0), Some(Id | Clause))
            }
            Constraint => {
                let is_header = match self.head {
                    Outcome => self.seen_with,
                    Type | Struct | Union | Newtype => self.previous == RParen,
                    _ => false,
                };
                is_complete && !(is_header && !self.seen_equals && version >= Version::V0_20)
            }
            _ => false,
        }
    }
}

pub fn outline(text: &str, file: FileId, version: Version) -> Vec<Piece> {
    let whole = Span::new(file, 0, text.len());
    let mut scan = Scan::new(text, whole);
    let mut pieces: Vec<Piece> = Vec::new();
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
    while let Some(found) = scan.next() {
        let token = found.unwrap_or_else(|(_, span)| Token {
            kind: Tok::Reserved,
            span,
        });
        if matches!(token.kind, Tok::Doc | Tok::Private | Tok::Attribute) {
            notes.get_or_insert(token);
            if token.kind == Tok::Attribute {
                skip_attribute(&mut scan);
            }
            continue;
        }
        let start = notes.take().unwrap_or(token).span.start;
        let mut before = text.as_bytes()[..start as usize].iter().rev();
        let starts_line = before.find(|byte| !matches!(byte, b' ' | b'\t')) == Some(&b'\n');
        if matches!(found, Err((Fault::LastLine, _)))
            || progress.ends_before(token.kind, &scan, starts_line, version)
        {
            begin(&mut pieces, start, token);
            progress = Progress::new(token.kind);
        }
        progress.advance(token.kind);
        if let Some(last) = pieces.last_mut() {
            last.definition.end = token.span.end;
            last.is_cut_short = matches!(found, Err((Fault::OpenComment | Fault::OpenString, _)));
        }
    }
    if let Some(first) = notes {
        begin(&mut pieces, first.span.start, first);
    }
    pieces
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
            Some(Number | String | True | False | Eq | Comma) => {}
            Some(kind) if kind.is_word() => {}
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
        let pieces = outline(&text, file, Version::V0_20);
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

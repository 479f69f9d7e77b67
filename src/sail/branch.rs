//! The branches of `$ifdef` and its kin, and what would have each one read.

use super::directive::{Directive, Supposition};
use super::token::Token;
use crate::source::{Sources, Span};

pub struct Branch {
    /// From the end of the directive that starts it to the start of the one that ends it.
    pub span: Span,
    pub is_read: bool,
    /// The answers that lead into it, outermost first.
    pub needs: Vec<Supposition>,
}

impl Branch {
    /// Those of the user's files, in order. `met` holds each directive of a conditional once for each
    /// time that its file was read, and whether the text after it was.
    pub(super) fn all(mut met: Vec<(Token, bool)>, sources: &Sources) -> Vec<Self> {
        met.retain(|it| !sources.file(it.0.span.file).is_library);
        met.sort_by_key(|(token, is_read)| (token.span, !is_read));
        met.dedup_by_key(|it| it.0.span);
        let (mut found, mut open) = (Vec::new(), Vec::<Self>::new());
        for (token, is_read) in met {
            let Ok(directive) = Directive::read(&sources.file(token.span.file).text, token) else {
                continue;
            };
            // A conditional without an end has had its error.
            open.retain(|it| it.span.file == token.span.file);
            let mut test = directive.test();
            if test.is_none()
                && let Some(mut ended) = open.pop()
            {
                ended.span.end = token.span.start;
                let own = ended.needs.last().filter(|_| directive.name == "else");
                test = own.map(|it| Supposition {
                    holds: !it.holds,
                    ..it.clone()
                });
                found.push(ended);
            }
            if let Some(test) = test {
                let outer = open.last().map_or(&[][..], |it| &it.needs);
                open.push(Self {
                    span: Span {
                        start: token.span.end,
                        ..token.span
                    },
                    is_read,
                    needs: [outer, &[test]].concat(),
                });
            }
        }
        found.sort_by_key(|it| it.span);
        found
    }
}

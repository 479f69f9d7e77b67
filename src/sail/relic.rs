//! Syntax that Sail still reads, but has replaced or given up.

use crate::source::{Code, Diagnostic, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relic {
    Accessor,
    BarredSet,
    Cast,
    Constant,
    Effects,
    NoPurity,
    OrderArgument,
    Undirected,
    /// `vector(n, dec, bit)`, which was once the type of bitvectors.
    VectorOfBits,
}

impl Relic {
    pub fn warning(self, span: Span) -> Diagnostic {
        let (what, help) = match self {
            Relic::Accessor => (
                "this way to reach a bitfield's field",
                "read it as `x[F]`, and write it as `x[F] = v`",
            ),
            Relic::BarredSet => ("a set between `{|` and `|}`", "write it as `{1, 2}`"),
            Relic::Cast => ("`cast`", "remove it: nothing is converted without a call"),
            Relic::Constant => ("`constant` on a type variable", "remove it"),
            Relic::Effects => ("a list of effects", "remove it: effects are inferred"),
            Relic::NoPurity => (
                "an external name without `pure` or `impure`",
                "add one of them after the `=`",
            ),
            Relic::OrderArgument | Relic::VectorOfBits => (
                "a bit order in a type",
                "remove it: `default Order` holds for every vector",
            ),
            Relic::Undirected => (
                "a mapping clause with `=>` and no direction",
                "write `forwards` before it",
            ),
        };
        Diagnostic::warning(Code::Deprecated, span, format!("{what} is deprecated")).help(help)
    }
}

//! The Sail front end: from files to the refinement core.
//!
//! `files` reads each file and `outline` cuts it into definitions. `preprocess` follows the
//! directives and lists the definitions that count. Each is then given to `parse`, and its tree
//! to `elaborate`, most of them in parallel.

mod branch;
pub mod config;
mod directive;
mod elaborate;
pub mod emit;
mod files;
mod fixity;
mod history;
mod json;
mod lexer;
mod library;
mod limits;
mod lint;
pub mod literal;
mod load;
mod mend;
mod outline;
mod parse;
mod preprocess;
mod project;
mod relic;
pub mod report;
mod request;
mod stray;
mod surface;
mod token;
mod tree;

pub use branch::Branch;
pub use directive::{Directive, Supposition};
pub use elaborate::Reread;
pub use files::count_errors as count_syntax_errors;
pub use fixity::NO_FIXITY;
pub use lexer::Scan;
pub use limits::{MAX_DIGITS, STACK, fit_depth_to};
pub use lint::{lint, lint_body};
pub use load::{Loaded, load};
pub use outline::{Piece, outline};
pub use preprocess::features;
pub use project::{ProjectOutline, projects_in, projects_under};
pub use request::{CallError, Flag, Input, Options, Request};
pub use token::{Tok, Token, comment_length};

/// The edition of the language and its library.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Version {
    V0_19,
    #[default]
    V0_20,
}

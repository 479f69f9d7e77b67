//! Files, places in them, interned names, and diagnostics as data.

mod code;
pub mod decode;
mod diagnostic;
mod files;
pub mod overlay;
mod share;
pub mod spelling;
mod symbol;

pub use code::Code;
pub use diagnostic::{Diagnostic, Label, Severity};
pub use files::{FileId, Position, SourceFile, Sources, Span};
pub use share::share_out;
pub use symbol::{Name, Symbol};

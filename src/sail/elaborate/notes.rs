//! Attributes, documentation comments and `private`.

use super::{Elaborator, Fallible, refuse};
use crate::refine::term::Access;
use crate::sail::surface::{Attribute, Data, Note, Notes};
use crate::source::{Code, Diagnostic, Name, spelling};

pub fn find<'t>(notes: Notes<'t>, name: &str) -> Option<&'t Attribute<'t>> {
    notes.iter().find_map(|note| match note {
        Note::Attribute(attribute) if attribute.name == name => Some(*attribute),
        _ => None,
    })
}

/// The name or string that is an attribute's data.
pub fn text(attribute: &Attribute, meaning: &str) -> Fallible<Name> {
    match attribute.data {
        Some(&Data::Text(text)) => Ok(text),
        _ => refuse(
            Code::BadDirective,
            attribute.span,
            format!("`{}` takes {meaning}", attribute.name),
        ),
    }
}

/// Checks that nothing is said twice, and tells whether `private` is said.
pub fn is_private(notes: Notes) -> Fallible<bool> {
    let (mut private, mut documented) = (false, false);
    for note in notes {
        match *note {
            Note::Private(span) if private => {
                return refuse(Code::Syntax, span, "`private` is said twice");
            }
            Note::Doc(span) if documented => {
                return refuse(
                    Code::Syntax,
                    span,
                    "a definition can have only one documentation comment",
                );
            }
            Note::Private(_) => private = true,
            Note::Doc(_) => documented = true,
            Note::Attribute(_) => {}
        }
    }
    Ok(private)
}

pub fn check_on_clause(notes: Notes) -> Fallible<()> {
    match notes.iter().find(|note| matches!(note, Note::Private(_))) {
        Some(&Note::Private(span)) => refuse(
            Code::BadDefinition,
            span,
            "a clause cannot be `private`: mark the whole definition",
        ),
        _ => is_private(notes).map(drop),
    }
}

/// Any name is a legal attribute. But a slip in one of these would leave a function unproved or
/// untested, in silence.
fn misspelt(attribute: &Attribute) -> Option<Diagnostic> {
    let typed = attribute.name.to_lowercase();
    let is_meant = |known: &&str| match spelling::distance(&typed, known) {
        0 => true,
        // `text` and `rest` are words in their own right.
        1 if known.len() < 5 => {
            typed.len() != known.len() || typed.chars().all(|it| known.contains(it))
        }
        1 => true,
        slips => slips <= typed.len() / 3 && known.len() >= 5 && typed.starts_with(&known[..2]),
    };
    let known = ["property", "counterexample", "invariant", "test"];
    let meant = known.into_iter().find(is_meant)?;
    let message = format!("the attribute `{}` has no effect", attribute.name);
    let warning = Diagnostic::warning(Code::MisspeltName, attribute.span, message);
    Some(warning.help(format!("did you mean `$[{meant}]`?")))
}

impl Elaborator<'_> {
    /// Takes in the notes on a whole definition.
    pub fn heed(&mut self, notes: Notes) -> Fallible<()> {
        self.access.private = is_private(notes)?;
        for note in notes {
            let Note::Attribute(attribute) = note else {
                continue;
            };
            match attribute.name {
                "property" | "counterexample" => self.marks.property = true,
                "complete" => self.marks.complete = Some(true),
                "incomplete" => self.marks.complete = Some(false),
                "global" => (self.access.sees_all, self.access.module) = (true, None),
                "invariant" => self.marks.invariant = true,
                "test" => self.marks.test = true,
                "initialized_elsewhere" => self.marks.initialized_elsewhere = self.is_modern(),
                _ => self.output.errors.extend(misspelt(attribute)),
            }
        }
        Ok(())
    }

    /// Takes in what the notes on a struct or an enum say of its `undefined` value.
    pub fn heed_undefined(&mut self, notes: Notes) -> Fallible<()> {
        const MEANING: &str = "`generate`, `skip` or `forbid`";
        let Some(attribute) = find(notes, "undefined_gen") else {
            return Ok(());
        };
        match text(attribute, MEANING)?.symbol.as_str() {
            "generate" => self.marks.undefined = Some(true),
            "forbid" => self.marks.undefined = Some(false),
            "skip" => self.marks.own_undefined = true,
            _ => {
                return refuse(
                    Code::BadDirective,
                    attribute.span,
                    format!("`undefined_gen` takes {MEANING}"),
                );
            }
        }
        Ok(())
    }

    /// The access of a union's constructor, which `$[extension M]` puts in the module `M`.
    pub fn case_access(&self, notes: Notes) -> Fallible<Access> {
        let mut access = Access {
            private: is_private(notes)? || self.access.private,
            ..self.access
        };
        if let Some(attribute) = find(notes, "extension") {
            let module = text(attribute, "the name of a module")?;
            if self.access.private {
                return refuse(
                    Code::BadDefinition,
                    attribute.span,
                    "a private definition cannot extend another module",
                );
            }
            access.module = Some(self.context.plan.module(module)?);
        }
        Ok(access)
    }
}

//! Explaining a name that is unknown or out of reach.

use super::Renderer;
use crate::refine::Space;
use crate::refine::env::{Clock, Entry, Role, TypeKind, Value};
use crate::refine::term::Access;
use crate::sail::{Version, library};
use crate::source::{Code, Diagnostic, Span, Symbol, spelling};
use std::cmp::Reverse;

const BUILT_IN_TYPES: [&str; 11] = [
    "unit",
    "bit",
    "bool",
    "int",
    "nat",
    "real",
    "string",
    "range",
    "vector",
    "list",
    "bitvector",
];

/// Names from other languages, and what Sail has for each.
const FOREIGN: &[(Space, &str, &str)] = &[
    (
        Space::Value,
        "True TRUE False FALSE",
        "the booleans are `true` and `false`",
    ),
    (
        Space::Value,
        "NULL null nil",
        "an absent value is `None()`, of a type `option(...)`",
    ),
    (
        Space::Value,
        "break continue",
        "a loop cannot be left early, except by `return` or `throw`: use `while` with a condition",
    ),
    (
        Space::Function,
        "printf println display",
        "write `print_endline(\"...\")`, `print_int(\"x = \", x)` or `print_bits(\"x = \", x)`",
    ),
    (
        Space::Function,
        "len size width",
        "the width of a bitvector is `length(x)`",
    ),
    (Space::Type, "void", "write `unit`"),
    (Space::Type, "boolean", "write `bool`"),
    (
        Space::Type,
        "integer long short unsigned signed",
        "write `int`, `nat`, `range(a, b)` or `bits(n)`",
    ),
    (Space::Type, "logic wire reg byte char", "write `bits(n)`"),
    (Space::Type, "str String", "write `string`"),
];

fn foreign(name: &str, space: Space) -> Option<String> {
    let width = name
        .trim_start_matches(['u', 'i', 'n', 't'])
        .trim_end_matches("_t");
    if space == Space::Type && matches!(width, "8" | "16" | "32" | "64" | "128") {
        return Some(format!("write `bits({width})`"));
    }
    if space == Space::TypeVariable && name.len() > 2 && name.ends_with('\'') {
        return Some("a string is written between `\"`, not `'`".into());
    }
    let row = FOREIGN
        .iter()
        .find(|it| it.0 == space && it.1.split(' ').any(|it| it == name));
    row.map(|it| it.2.into())
}

/// Whether `'name` stands in the last line of `before`.
fn is_ticked_on_line(name: Symbol, before: &str) -> bool {
    let line = before.rsplit('\n').next().unwrap_or_default();
    let mut words = line.split(|it: char| !it.is_alphanumeric() && !"_'".contains(it));
    words.any(|it| it.strip_prefix('\'') == Some(name.as_str()))
}

/// The one name that is `typed` with a prefix such as `Ext_` added or dropped.
fn with_other_prefix(
    typed: &str,
    names: impl Iterator<Item = &'static str>,
) -> Option<&'static str> {
    let is_longer = |long: &str, short: &str| long.split_once('_').is_some_and(|it| it.1 == short);
    let has_capital = typed.starts_with(char::is_uppercase);
    let mut alike =
        names.filter(|it| has_capital && (is_longer(it, typed) || is_longer(typed, it)));
    alike.next().filter(|_| alike.next().is_none())
}

impl Renderer<'_> {
    pub(super) fn unknown(
        &self,
        name: Symbol,
        space: Space,
        locals: &[Symbol],
        span: Span,
    ) -> Diagnostic {
        let message = match space {
            Space::Value => format!("unknown variable `{name}`"),
            Space::Function => format!("unknown function `{name}`"),
            Space::Constructor => format!("unknown constructor or mapping `{name}`"),
            Space::Signature => format!("`{name}` has no `val` to give it a type"),
            Space::Type => format!("unknown type `{name}`"),
            Space::TypeVariable => format!("unknown type variable `{name}`"),
            Space::Field(owner) => format!("`{owner}` has no field `{name}`"),
        };
        let diagnostic = Diagnostic::error(Code::UnknownName, span, message);
        let env = self.env;
        if let Some((later, access)) = self.declared_later(name, space) {
            // A module that is not required may also be read too late.
            if !env.can_see(access, self.report.view) {
                return self.hidden(name, later, access, span);
            }
            return diagnostic.also(
                later,
                "it is declared only here, and must come before its use",
            );
        }
        if let Some(help) = foreign(name.as_str(), space) {
            return diagnostic.help(help);
        }
        if let Some(help) = self
            .on_clause(name, span)
            .filter(|_| matches!(space, Space::Type | Space::Signature))
        {
            return diagnostic.help(help);
        }
        let text = &self.sources.file(span.file).text;
        let (before, after) = (&text[..span.start as usize], &text[span.end as usize..]);
        let is_function = env.functions.contains_key(&name) || env.overloads.contains_key(&name);
        let is_value = locals.contains(&name) || env.values.contains_key(&name);
        let advice = match space {
            Space::Value if self.takes_unit(name) => format!("write `{name}()`"),
            Space::Field(owner) if self.fields(owner).contains(&name) => {
                let message =
                    format!("`{owner}` is a bitfield, so its field is read as `[{name}]`");
                let help = format!("write `[{name}]` in place of `.{name}`");
                return Diagnostic::error(Code::UnknownName, span, message).help(help);
            }
            Space::Value if is_function => {
                format!("`{name}` is a function or a constructor: call it, as in `{name}(...)`")
            }
            Space::Function if is_value && after.starts_with("()") => {
                format!("`{name}` is a value, so write it without `()`")
            }
            Space::Function
                if env.values.get(&name).is_some_and(
                    |it| matches!(&it.item, Value::Register { ty, .. } if ty.length().is_some()),
                ) =>
            {
                format!("`{name}` is a register: to index it, write `{name}[...]`")
            }
            Space::Function
                if env
                    .functions
                    .contains_key(&Symbol::new(&format!("Mk_{name}"))) =>
            {
                format!("`{name}` is a bitfield, which is made by `Mk_{name}(...)`")
            }
            Space::Function | Space::Constructor if is_value => {
                format!("`{name}` is a value, so it takes no arguments")
            }
            Space::Type if is_value => format!(
                "`{name}` is a value; to use it in a type, bind it with `let '{name} = ...` and write `'{name}`"
            ),
            Space::Value if env.types.contains_key(&name) => {
                format!("`{name}` is a type; `sizeof({name})` is the value of a type-level number")
            }
            Space::Type
                if self
                    .report
                    .ghosts
                    .iter()
                    .any(|it| it.name.as_str().strip_prefix('\'') == Some(name.as_str()))
                    || is_ticked_on_line(name, before) =>
            {
                format!("a type variable starts with a tick: write `'{name}`")
            }
            _ if !self.suggests => return diagnostic,
            _ => match (
                self.nearest(name, space, locals, span),
                self.library_file(name, space),
                space,
            ) {
                (_, Some(file), _) => format!("it is in the library: add `$include <{file}>`"),
                (Some(nearest), ..) => format!("did you mean `{nearest}`?"),
                (.., Space::TypeVariable) => format!("bind it with `forall {name}.`"),
                (.., Space::Signature) => format!("write `val {name} : ...` before it"),
                (.., Space::Field(owner)) => format!(
                    "its fields are {}",
                    self.fields(owner)
                        .iter()
                        .take(12)
                        .map(|field| format!("`{field}`"))
                        .collect::<Vec<_>>()
                        .join(", ")
                ),
                _ => return diagnostic,
            },
        };
        diagnostic.help(advice)
    }

    fn declared_later(&self, name: Symbol, space: Space) -> Option<(Span, Access)> {
        fn place<T>(entry: &Entry<T>) -> (Span, Access, Clock) {
            (entry.span, entry.access, entry.clock)
        }
        let env = self.env;
        let (span, access, clock) = match space {
            Space::Value => env.values.get(&name).map(place),
            Space::Type => env.types.get(&name).map(place),
            Space::TypeVariable | Space::Field(_) => None,
            _ => (env.functions.get(&name)).map(|&id| place(env.function_entry(id))),
        }?;
        (clock >= self.report.view.clock).then_some((span, access))
    }

    fn fields(&self, owner: Symbol) -> Vec<Symbol> {
        match self.env.types.get(&owner).map(|entry| &entry.item.kind) {
            Some(TypeKind::Struct {
                ranges: Some(ranges),
                ..
            }) => ranges.iter().map(|range| range.name.symbol).collect(),
            Some(TypeKind::Struct { fields, .. }) => {
                fields.iter().map(|(name, _)| name.symbol).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The known name that is the fewest slips away, if it is near enough to have been meant.
    fn nearest(
        &self,
        name: Symbol,
        space: Space,
        locals: &[Symbol],
        span: Span,
    ) -> Option<&'static str> {
        let env = self.env;
        let (locals, globals): (&[Symbol], Vec<Symbol>) = match space {
            Space::Value => (locals, env.values.keys().copied().collect()),
            Space::Type => (
                &[],
                env.types
                    .keys()
                    .copied()
                    .chain(BUILT_IN_TYPES.map(Symbol::new))
                    .collect(),
            ),
            Space::TypeVariable => (locals, env.type_vars.keys().copied().collect()),
            Space::Field(owner) => (&[], self.fields(owner)),
            _ => (
                &[],
                env.functions
                    .keys()
                    .chain(env.overloads.keys())
                    .copied()
                    .collect(),
            ),
        };
        let nearest_of =
            |names: &[Symbol]| spelling::nearest(name.as_str(), names.iter().map(|it| it.as_str()));
        let both = [nearest_of(locals), nearest_of(&globals)]
            .into_iter()
            .flatten();
        let slips = |it: &&str| spelling::distance(name.as_str(), it);
        let nearest = both.min_by_key(slips);
        if nearest.is_some_and(|it| slips(&it) <= 2) {
            return nearest;
        }
        let globals = globals.iter().map(|it| it.as_str());
        let renamed = match space {
            Space::Function => self.with_same_word(name.as_str(), globals, span),
            Space::Value | Space::Constructor => with_other_prefix(name.as_str(), globals),
            _ => None,
        };
        renamed.or(nearest)
    }

    /// A function that has been renamed often keeps its last word, and the file then uses the new name.
    fn with_same_word(
        &self,
        typed: &str,
        names: impl Iterator<Item = &'static str>,
        span: Span,
    ) -> Option<&'static str> {
        let start = typed.rfind(|it: char| it == '_' || it.is_ascii_uppercase())?;
        let word = Some(&typed[start..]).filter(|it| it.len() > 4)?;
        let alike = names.filter(|it| *it != typed && it.ends_with(word));
        let (uses, name) = alike.map(|it| (self.uses_near(it, span), it)).max()?;
        (uses > 1).then_some(name)
    }

    /// A clause of something unknown was most likely meant for a scattered definition of its sort.
    fn on_clause(&self, name: Symbol, span: Span) -> Option<String> {
        let (env, text) = (self.env, &self.sources.file(span.file).text);
        let before = text[..span.start as usize]
            .trim_end()
            .strip_suffix("clause")?;
        let sort = before
            .split_whitespace()
            .next_back()
            .filter(|_| self.suggests)?;
        let after = text[span.end as usize..].trim_start_matches([' ', '(', '=']);
        let first_word = after
            .split(|it: char| !it.is_alphanumeric() && it != '_')
            .next()?;
        let taken = env.functions.get(&Symbol::new(first_word));
        let taken = taken.and_then(|it| env.signature(*it).scheme.result.name());
        let clauses = |other: &Symbol| match (sort, env.types.get(other).map(|it| &it.item.kind)) {
            ("union", Some(TypeKind::Union(cases))) => Some(cases.len()),
            ("enum", Some(TypeKind::Enum(members))) => Some(members.len()),
            ("function" | "mapping", _) => {
                let signature = env.signature(*env.functions.get(other)?);
                let is_mapping = matches!(signature.role, Role::Mapping { .. });
                let takes_it = taken.is_none() || signature.scheme.parameters[0].name() == taken;
                (takes_it && is_mapping == (sort == "mapping")).then_some(signature.bodies.len())
            }
            _ => None,
        };
        let open = (env.scattered.iter())
            .filter(|it| *it.0 != name && it.1.opened < self.report.view.clock);
        let mut open: Vec<_> = open
            .filter_map(|it| Some((Reverse(clauses(it.0)?), it.0.as_str())))
            .collect();
        open.sort_unstable();
        let names = || open.iter().map(|it| it.1);
        let meant = spelling::nearest(name.as_str(), names())
            .or_else(|| names().find(|it| it.starts_with(name.as_str())));
        let listed: Vec<String> = names().take(4).map(|it| format!("`{it}`")).collect();
        match (meant, &listed[..]) {
            (Some(meant), _) => Some(format!("did you mean `{meant}`?")),
            // The first clause of a function needs only a `val`.
            _ if taken.is_none() && matches!(sort, "function" | "mapping") => None,
            (_, []) => None,
            (_, [only]) => Some(format!(
                "no scattered {sort} has this name: did you mean {only}?"
            )),
            _ => Some(format!(
                "no scattered {sort} has this name; those with most clauses are {}",
                listed.join(", ")
            )),
        }
    }

    fn library_file(&self, name: Symbol, space: Space) -> Option<&'static str> {
        let keywords: &[&str] = match space {
            Space::Function => &[
                "val",
                "overload",
                "function",
                "overload operator",
                "mapping",
            ],
            Space::Constructor => &["val", "mapping"],
            Space::Type => &["type", "union", "struct", "enum"],
            _ => return None,
        };
        let version = if self.env.dialect.modern {
            Version::V0_20
        } else {
            Version::V0_19
        };
        let declares = |line: &str| {
            let after = |keyword: &&str| {
                line.strip_prefix(keyword)?
                    .strip_prefix(' ')?
                    .strip_prefix(name.as_str())
            };
            keywords
                .iter()
                .filter_map(after)
                .any(|rest| rest.starts_with([' ', '(']))
        };
        library::names(version).find(|file| {
            library::lookup(file, version).is_some_and(|text| text.lines().any(declares))
        })
    }

    pub(super) fn hidden(
        &self,
        name: Symbol,
        declared: Span,
        access: Access,
        span: Span,
    ) -> Diagnostic {
        let module = |access: Access| access.module.map(|id| self.env.modules[id.0 as usize].name);
        let error = |message: String| {
            Diagnostic::error(Code::NotInScope, span, message).also(declared, "declared here")
        };
        match (module(access), module(self.report.view.access)) {
            (Some(owner), _) if access.private => {
                error(format!("`{name}` is private to the module `{owner}`"))
            }
            (Some(owner), Some(user)) => error(format!(
                "`{name}` is in the module `{owner}`, which `{user}` does not require"
            ))
            .also(user.span, format!("add `requires {owner}` to this module")),
            (Some(owner), None) => error(format!(
                "`{name}` is in the module `{owner}`, and this file is in none"
            )),
            (None, _) => error(format!("`{name}` is private")),
        }
    }
}

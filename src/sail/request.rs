//! What to load, and the flags that change how it is read.

use super::{Supposition, Version};
use crate::refine::term::Dialect;
use crate::source::Code;
use crate::source::overlay::Overlay;
use std::fmt;
use std::path::PathBuf;

#[derive(Clone, Debug, Default)]
pub struct Request {
    /// Sail files in order, or project files.
    pub inputs: Vec<Input>,
    /// The modules to select from a project.
    pub modules: Vec<String>,
    pub version: Version,
    /// An installed Sail, whose `lib` folder replaces the built-in library.
    pub sail_dir: Option<PathBuf>,
    pub options: Options,
    pub overlay: Overlay,
}

#[derive(Clone, Debug)]
pub struct Input {
    pub path: PathBuf,
    /// The contents, if they are not to be read from `path`.
    pub text: Option<String>,
}

impl Input {
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self {
            path: path.into(),
            text: None,
        }
    }

    pub fn is_project(&self) -> bool {
        self.path.extension().is_some_and(|it| it == "sail_project")
    }
}

/// The flags that Sail takes both on its command line and in `$option`.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// `modern` is set on loading, from the version.
    pub dialect: Dialect,
    /// Preprocessor symbols.
    pub symbols: Vec<String>,
    pub supposed: Vec<Supposition>,
    /// Project variables, as `name=value`.
    pub variables: Vec<String>,
    /// Values of abstract types, as `name=value`.
    pub instantiations: Vec<String>,
    /// Project files given with `--project`.
    pub projects: Vec<PathBuf>,
    pub config: Option<PathBuf>,
    /// Files whose definitions replace or supply those of the model.
    pub splices: Vec<PathBuf>,
    pub require_version: Option<String>,
    pub all_modules: bool,
    /// Stop as soon as the files are known.
    pub list_files: bool,
    pub non_lexical_flow: bool,
    /// Read no core library before the program.
    pub no_core: bool,
    pub no_warn: bool,
    /// Those of [`Code::OPTIONAL`] that are to be given.
    pub optional_warnings: Vec<Code>,
    /// `__FILE__`, `__LINE__` and `__LOC__` are the same everywhere, so that moving code changes nothing.
    pub hides_places: bool,
    /// Allows `#` in names, and the reserved type names.
    pub allow_internal: bool,
}

/// What one of Sail's flags does.
#[derive(Clone, Copy)]
pub enum Flag {
    Switch(fn(&mut Options)),
    Valued(fn(&mut Options, &str)),
}

const IGNORED_SWITCH: Flag = Flag::Switch(|_| ());
const IGNORED_VALUE: Flag = Flag::Valued(|_, _| ());

/// Sail's checking flags, without their leading dashes.
const FLAGS: &[(&str, Flag)] = &[
    ("D", Flag::Valued(|o, v| o.symbols.push(v.into()))),
    ("variable", Flag::Valued(|o, v| o.variables.push(v.into()))),
    (
        "instantiate",
        Flag::Valued(|o, v| o.instantiations.push(v.into())),
    ),
    ("project", Flag::Valued(|o, v| o.projects.push(v.into()))),
    ("config", Flag::Valued(|o, v| o.config = Some(v.into()))),
    (
        "require-version",
        Flag::Valued(|o, v| o.require_version = Some(v.into())),
    ),
    ("splice", Flag::Valued(|o, v| o.splices.push(v.into()))),
    ("all-modules", Flag::Switch(|o| o.all_modules = true)),
    ("list-files", Flag::Switch(|o| o.list_files = true)),
    (
        "non-lexical-flow",
        Flag::Switch(|o| o.non_lexical_flow = true),
    ),
    ("no-core", Flag::Switch(|o| o.no_core = true)),
    ("no-warn", Flag::Switch(|o| o.no_warn = true)),
    ("dmagic-hash", Flag::Switch(|o| o.allow_internal = true)),
    ("dallow-internal", Flag::Switch(|o| o.allow_internal = true)),
    ("strict-var", Flag::Switch(|o| o.dialect.strict_var = true)),
    (
        "strict-bitvector",
        Flag::Switch(|o| o.dialect.strict_bitvector = true),
    ),
    (
        "strict-exponentials",
        Flag::Switch(|o| o.dialect.strict_exponentials = true),
    ),
    (
        "no-lexp-bounds-check",
        Flag::Switch(|o| o.dialect.no_lexp_bounds_check = true),
    ),
    (
        "string-literal-type",
        Flag::Switch(|o| o.dialect.string_literal_type = true),
    ),
    ("just-check", IGNORED_SWITCH),
    ("abstract-types", IGNORED_SWITCH),
    ("all-warnings", IGNORED_SWITCH),
    ("memo-z3", IGNORED_SWITCH),
    ("no-memo-z3", IGNORED_SWITCH),
    ("memo-z3-path", IGNORED_VALUE),
    ("smt-solver", IGNORED_VALUE),
    ("smt-linearize", IGNORED_SWITCH),
    ("sail-config", IGNORED_VALUE),
    ("enum-casts", IGNORED_SWITCH),
    ("infer-effects", IGNORED_SWITCH),
    ("undefined-gen", IGNORED_SWITCH),
    ("dno-cast", IGNORED_SWITCH),
    ("dallow-cast", IGNORED_SWITCH),
    ("dsequential", IGNORED_SWITCH),
    ("dpattern-warning-no-literals", IGNORED_SWITCH),
    ("explain-all-variables", IGNORED_SWITCH),
    ("explain-constraints", IGNORED_SWITCH),
    ("explain-all-overloads", IGNORED_SWITCH),
    ("explain-verbose", IGNORED_SWITCH),
];

/// Sail's back ends and tools. Each also owns the flags that start with its name and a dash.
const BACK_ENDS: &str = "c cpp coq rocq dcoq drocq doc html latex lean lem isa marshal ocaml smt sv systemverilog \
    tofrominterp output-sail output-schema fmt i is iout interact-custom plugin o static auto-mono mono \
    dmono const-prop-mutrec grouped-regstate unroll-loops ddump dcallgraph slice-instantiation-types";

/// Those of them that ask for more than an output, and so count even beside `--just-check`.
const TOOLS: &str = "fmt i is iout interact-custom plugin";

/// The flags of back ends that take a value, but for those that end in [`VALUED_ENDINGS`].
const VALUED: &str = "o output-schema Ofixed-int Ofixed-bits mono-split dmono-analysis dcallgraph ddump-rewrite-ast \
    c-preserve c-coverage c-extra-params cpp-namespace cpp-derive-from coq-isla rocq-isla doc-format doc-file doc-embed \
    doc-bundle html-css latex-abbrevs ocaml-generators sv-toplevel sv-verilate sv-unreachable sv-fun2wires sv-specialize sv-dpi";
const VALUED_ENDINGS: &str = "-dir -lib -include -prefix -type -size -name -args -modules -modules2 -style -on -solver \
    -iter -flags cflags ldflags -jobs -depth -width -file -function -path -repo -rev";

/// Flags about how Sail prints, which a directive cannot change here.
const PRINTING: &str =
    "verbose no-color dtc-verbose dsmt-verbose dbacktrace dprofile dno-error-filenames";

impl Options {
    /// Applies the flags of an `$option` directive, and passes over those for back ends.
    pub(super) fn apply_directive(&mut self, line: &str) -> Result<(), String> {
        let mut words = line.split_whitespace().peekable();
        while let Some(word) = words.next() {
            let (spelling, attached) = word
                .split_once('=')
                .map_or((word, None), |(flag, value)| (flag, Some(value)));
            let Some(name) = Flag::bare_name(spelling) else {
                return Err(format!("`$option` takes only flags, and `{word}` is none"));
            };
            match Flag::find(spelling) {
                Some(Flag::Switch(apply)) => apply(self),
                Some(Flag::Valued(apply)) => match attached.or_else(|| words.next()) {
                    Some(value) => apply(self, value),
                    None => return Err(format!("`{spelling}` needs a value")),
                },
                None if Flag::is_for_back_end(&name)
                    || PRINTING.split(' ').any(|it| it == name) =>
                {
                    words.next_if(|value| attached.is_none() && !value.starts_with('-'));
                }
                None => {
                    return Err(
                        match Flag::names()
                            .find(|it| it.len() > 4 && strsim::levenshtein(it, &name) <= 2)
                        {
                            Some(nearest) => format!(
                                "`$option` has no flag `{spelling}`: did you mean `--{nearest}`?"
                            ),
                            None => format!("`$option` has no flag `{spelling}`"),
                        },
                    );
                }
            }
        }
        Ok(())
    }
}

impl Flag {
    /// Whether a [`Flag::bare_name`] belongs to one of Sail's back ends or tools.
    pub fn is_for_back_end(name: &str) -> bool {
        let is_optimisation = name.starts_with('O');
        let mistypes_a_flag =
            Flag::names().any(|it| it.len() > 4 && strsim::levenshtein(it, name) < 2);
        let owns = |back_end| {
            name.strip_prefix(back_end)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
        };
        is_optimisation || (BACK_ENDS.split_whitespace().any(owns) && !mistypes_a_flag)
    }

    /// For a flag that only tunes a back end, whether it takes a value.
    pub fn tuning(name: &str) -> Option<bool> {
        let is_tool = TOOLS
            .split(' ')
            .any(|it| name == it || name.starts_with(&format!("{it}-")));
        let is_switch =
            name.contains("-no-") || matches!(name, "sv-global-prefix" | "lean-single-file");
        let is_valued = VALUED.split_whitespace().any(|it| it == name)
            || !is_switch
                && VALUED_ENDINGS
                    .split_whitespace()
                    .any(|it| name.ends_with(it));
        (Flag::is_for_back_end(name) && !is_tool).then_some(is_valued)
    }

    /// Finds a checking flag by any spelling: `--strict-var`, `-strict-var` or `-strict_var`.
    pub fn find(spelling: &str) -> Option<Flag> {
        let name = Flag::bare_name(spelling)?;
        FLAGS
            .iter()
            .find(|(known, _)| *known == name)
            .map(|(_, flag)| *flag)
    }

    /// The names of the checking flags, without their leading dashes.
    pub fn names() -> impl Iterator<Item = &'static str> {
        FLAGS.iter().map(|(name, _)| *name)
    }

    /// `strict-var` for each of its spellings, and `None` for a word that is no flag.
    pub fn bare_name(spelling: &str) -> Option<String> {
        let name = spelling.strip_prefix('-')?;
        Some(name.strip_prefix('-').unwrap_or(name).replace('_', "-"))
    }
}

/// A fault in the call itself, such as a named file that cannot be read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CallError(pub String);

impl fmt::Display for CallError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for CallError {}

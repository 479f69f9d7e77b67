//! Follows the directives, and so finds the definitions of a program in order.

use super::directive::{Conditions, Directive};
use super::files::{File, Files, Origin, reason, similar_file};
use super::history::{History, Ordinal};
use super::lexer::Scan;
use super::limits::{MAX_INCLUDE_DEPTH, MAX_INCLUDES, MAX_PROGRAM_BYTES};
use super::outline::Piece;
use super::project::{self, Project};
use super::token::{Tok, Token};
use super::{Options, Version, library};
use crate::refine::term::{Module, ModuleId};
use crate::source::{Code, Diagnostic, FileId, Name, Sources, Span, Symbol, spelling};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// A file named on the command line or in a project, with all that it includes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Unit(FileId);

/// A definition to be read.
pub struct Job {
    pub piece: Piece,
    /// A definition that a conditional leaves out must still parse.
    pub is_active: bool,
    /// `None` for Keel's own declarations.
    pub unit: Option<Unit>,
    pub module: Option<ModuleId>,
    pub is_property: bool,
}

#[derive(Default)]
pub struct Plan {
    /// Indexed by [`Ordinal`].
    pub jobs: Vec<Job>,
    pub symbols: History<()>,
    pub modules: Vec<Module>,
    /// The files that may use Sail's internal names.
    pub internal_files: FxHashSet<FileId>,
    /// The text to read of each file that had to be mended.
    pub mended: FxHashMap<FileId, Arc<str>>,
    /// For each file of the library, the user's `$include` that first led to it.
    pub included_at: FxHashMap<FileId, Span>,
    /// Each `$ifdef`, `$else` and the like that was met, and whether the text after it was read.
    pub conditionals: Vec<(Token, bool)>,
    pub quiet_files: Vec<FileId>,
    pub non_executable: Vec<Symbol>,
    /// The `$target_set`s that hold a target which runs the specification.
    pub emulator_targets: Vec<Symbol>,
    /// The core library, if it is read before the program.
    pub core: Option<Unit>,
    /// The `$option` that named the configuration file, if one did.
    pub config_directive: Option<Span>,
}

impl Plan {
    /// The text of a file, as it is to be read.
    pub fn text<'a>(&'a self, file: FileId, sources: &'a Sources) -> &'a str {
        self.mended.get(&file).unwrap_or(&sources.file(file).text)
    }

    pub fn module(&self, name: Name) -> Result<ModuleId, Box<Diagnostic>> {
        let found = self
            .modules
            .iter()
            .rposition(|module| module.name.symbol == name.symbol);
        found
            .map(|index| ModuleId(index as u32))
            .ok_or_else(|| project::unknown_module(name, &self.modules).into())
    }
}

/// What every program starts with. A `val` of the same name replaces one of these.
const INTRINSICS: &str = r#"val internal_pick = impure "internal_pick" : forall ('a : Type). list('a) -> 'a
val undefined_unit = impure "undefined_unit" : unit -> unit
val undefined_bit = impure "undefined_bit" : unit -> BIT
val undefined_bool = impure "undefined_bool" : unit -> bool
val undefined_int = impure "undefined_int" : unit -> int
val undefined_nat = impure "undefined_nat" : unit -> nat
val undefined_real = impure "undefined_real" : unit -> real
val undefined_string = impure "undefined_string" : unit -> string
val undefined_range = impure "undefined_range" : forall 'n 'm. (int('n), int('m)) -> range('n, 'm)
val undefined_bitvector = impure "undefined_bitvector" : forall 'n. int('n) -> bitvector('n)
val undefined_vector = impure "undefined_vector" : forall 'n ('a : Type). (int('n), 'a) -> vector('n, 'a)
val undefined_list = impure "undefined_list" : forall ('a : Type). 'a -> list('a)
"#;

const FEATURES: &str = "FEATURE_IMPLICITS FEATURE_CONSTANT_TYPES FEATURE_BITVECTOR_TYPE FEATURE_UNION_BARRIER \
    FEATURE_STRICT_VAR FEATURE_STRICT_BITVECTOR";

/// The symbols that Sail defines by itself.
pub fn features(version: Version) -> impl Iterator<Item = &'static str> {
    let newer = (version >= Version::V0_20).then_some("FEATURE_STRICT_EXPONENTIALS");
    FEATURES.split_whitespace().chain(newer)
}

/// Directives that speak to back ends.
const IGNORED: &str = "anchor span optimize latex include_start include_end file_start file_end \
    target_name c_in_main c_in_main_post c_reserved c_override";

/// The directives that an unknown one may be a slip for.
const COMMON: &str = "define include ifdef ifndef else endif option property counterexample";

/// The rest of the program cannot be known, and checking it would only raise false alarms.
pub struct Halt;

pub struct Preprocessor<'a, 'f> {
    files: &'a mut Files<'f>,
    version: Version,
    pub options: Options,
    pub plan: Plan,
    pub diagnostics: Vec<Diagnostic>,
    pub module: Option<ModuleId>,
    unit: Option<Unit>,
    /// The files being read, outermost first, each with the number of symbols defined at its start.
    stack: Vec<(FileId, usize)>,
    /// The `$include` that the outermost file is at.
    outermost_include: Option<Span>,
    seen: FxHashSet<FileId>,
    includes: usize,
    bytes: usize,
    next_is_property: bool,
}

impl<'a, 'f> Preprocessor<'a, 'f> {
    pub fn new(files: &'a mut Files<'f>, options: Options, version: Version) -> Self {
        let bit = if version >= Version::V0_20 {
            "bitvector(1)"
        } else {
            "bit"
        };
        let intrinsics = files.invent("built-in", &INTRINSICS.replace("BIT", bit), version);
        let mut this = Self {
            files,
            version,
            options,
            plan: Plan::default(),
            diagnostics: Vec::new(),
            module: None,
            unit: None,
            stack: Vec::new(),
            outermost_include: None,
            seen: FxHashSet::default(),
            includes: 0,
            bytes: 0,
            next_is_property: false,
        };
        features(version).for_each(|symbol| this.define(symbol));
        if version >= Version::V0_20 {
            this.define("KEEL_SAIL_0_20");
        }
        this.define_from_options();
        intrinsics
            .pieces
            .iter()
            .for_each(|&piece| this.schedule(piece, true));
        this
    }

    /// Reads the core library, if this version has one. An installed Sail has it built in too.
    pub fn core(&mut self) -> Result<(), Halt> {
        if self.version < Version::V0_20 || self.options.no_core {
            return Ok(());
        }
        let file = self.files.open(Origin::BuiltIn(library::CORE.into()));
        let file = file.expect("the core library is built in");
        self.plan.core = Some(Unit(file.id));
        self.unit(&file)
    }

    /// Reads a file named on the command line or in a project.
    pub fn unit(&mut self, file: &File) -> Result<(), Halt> {
        self.unit = Some(Unit(file.id));
        self.file(file)
    }

    fn halt(&mut self, error: Diagnostic) -> Result<(), Halt> {
        self.diagnostics.push(error);
        Err(Halt)
    }

    fn define(&mut self, symbol: &str) {
        self.plan
            .symbols
            .set(Symbol::new(symbol), Ordinal(self.plan.jobs.len()), ());
    }

    fn define_from_options(&mut self) {
        let dialect = self.options.dialect;
        let strictness = [
            ("STRICT_VAR", dialect.strict_var && dialect.modern),
            (
                "STRICT_BITVECTOR",
                dialect.strict_bitvector && dialect.modern,
            ),
            ("STRICT_EXPONENTIALS", dialect.strict_exponentials),
        ];
        let mut symbols = std::mem::take(&mut self.options.symbols);
        symbols.extend(
            strictness
                .iter()
                .filter(|(_, on)| *on)
                .map(|(it, _)| it.to_string()),
        );
        symbols.iter().for_each(|symbol| self.define(symbol));
    }

    fn schedule(&mut self, piece: Piece, is_active: bool) {
        let takes_mark = is_active && matches!(piece.head.kind, Tok::Val | Tok::Function);
        let is_property = takes_mark && std::mem::take(&mut self.next_is_property);
        self.plan.jobs.push(Job {
            piece,
            is_active,
            unit: self.unit,
            module: self.module,
            is_property,
        });
    }

    fn file(&mut self, file: &File) -> Result<(), Halt> {
        let source = &file.text;
        // Faults in the text itself are found on the first visit.
        let is_new = self.seen.insert(file.id) && !matches!(file.origin, Origin::BuiltIn(_));
        if is_new && !file.errors.is_empty() {
            self.diagnostics.extend_from_slice(&file.errors);
            self.plan.mended.insert(file.id, source.clone());
        }
        self.stack.push((file.id, self.plan.symbols.count()));
        let mut conditions = Conditions::supposing(self.options.supposed.clone());
        for &piece in &file.pieces {
            let is_active = conditions.is_active();
            if is_active {
                self.bytes += (piece.span.end - piece.span.start) as usize;
            }
            if piece.head.kind != Tok::Directive && (is_active || is_new) {
                self.schedule(piece, is_active);
            }
            match piece.head.kind {
                _ if piece.is_cut_short => return Err(Halt),
                Tok::Default if is_active => self.default_order(source, piece),
                Tok::Directive | Tok::DirectiveBrace => match Directive::read(source, piece.head) {
                    Ok(directive) => {
                        let now = Ordinal(self.plan.jobs.len());
                        let is_defined = |symbol: &str| {
                            self.plan.symbols.get(Symbol::new(symbol), now).is_some()
                        };
                        if conditions.follow(&directive, is_defined) {
                            let met = (piece.head, conditions.is_active());
                            self.plan.conditionals.push(met);
                        } else if is_active {
                            self.obey(&directive, file)?;
                        }
                    }
                    Err(error) => self.halt(*error)?,
                },
                _ => {}
            }
        }
        self.stack.pop();
        conditions.finish().or_else(|error| self.halt(*error))
    }

    fn default_order(&mut self, source: &str, piece: Piece) {
        self.define("_DEFAULT_ORDER_SET");
        let is_increasing = Scan::new(source, piece.definition)
            .flatten()
            .any(|token| token.kind == Tok::Inc);
        self.define(if is_increasing {
            "_DEFAULT_INC"
        } else {
            "_DEFAULT_DEC"
        });
    }

    fn obey(&mut self, directive: &Directive, file: &File) -> Result<(), Halt> {
        let Directive {
            name,
            argument,
            argument_span,
            span,
        } = *directive;
        match name {
            "define" => self.define(argument),
            "include" => self.include(directive, file)?,
            "include_error" => {
                let at = self
                    .outermost_include
                    .filter(|_| self.stack.len() > 1)
                    .unwrap_or(span);
                self.halt(Diagnostic::error(Code::BadDirective, at, argument))?;
            }
            "option" => self.option(directive),
            "property" | "counterexample" => self.next_is_property = true,
            "sail_internal" => drop(self.plan.internal_files.insert(file.id)),
            "suppress_warnings" => self.plan.quiet_files.push(file.id),
            "target_set" if argument.is_empty() => {
                self.diagnostics.push(Diagnostic::error(
                    Code::BadDirective,
                    span,
                    "`$target_set` needs a name",
                ));
            }
            "target_set" => {
                let mut words = argument.split_whitespace();
                let set = words.next().map(Symbol::new);
                if words.any(|target| matches!(target, "c" | "interpreter")) {
                    self.plan.emulator_targets.extend(set);
                }
            }
            "project#" => match Project::inline(self.files.sources, argument_span, self.version) {
                Ok(project) => project.add_modules_to(&mut self.plan.modules),
                Err(error) => self.halt(*error)?,
            },
            "start_module#" => match self.plan.module(Name::new(argument, argument_span)) {
                Ok(module) => self.module = Some(module),
                Err(error) => self.halt(*error)?,
            },
            "non_exec" => self.plan.non_executable.push(Symbol::new(argument)),
            "end_module#" => self.module = None,
            _ if name.contains('#') || IGNORED.split_whitespace().any(|known| known == name) => {}
            _ => {
                let message = format!("unknown directive `${name}`");
                let mut warning = Diagnostic::warning(Code::BadDirective, span, message);
                let nearest = spelling::nearest(name, COMMON.split(' '));
                let attribute = matches!(name, "invariant" | "test").then(|| format!("[{name}]"));
                let meant = attribute.or(nearest.map(str::to_owned));
                (warning.helps).extend(meant.map(|it| format!("did you mean `${it}`?")));
                self.diagnostics.push(warning);
            }
        }
        Ok(())
    }

    fn option(&mut self, directive: &Directive) {
        let before = self.options.config.clone();
        if let Err(message) = self.options.apply_directive(directive.argument) {
            self.diagnostics.push(Diagnostic::error(
                Code::BadDirective,
                directive.span,
                message,
            ));
        }
        self.define_from_options();
        if before != self.options.config {
            self.plan.config_directive = Some(directive.span);
        }
    }

    fn include(&mut self, directive: &Directive, from: &File) -> Result<(), Halt> {
        let (argument, span) = (directive.argument, directive.span);
        let between = |open, close| argument.strip_prefix(open)?.strip_suffix(close);
        let origin = match (between('"', '"'), between('<', '>')) {
            (Some(name), _) => from.origin.beside(name),
            (_, Some(name)) => self.files.in_library(name),
            _ => {
                let message =
                    "this `$include` is skipped: write the file as \"name.sail\" or <name.sail>";
                self.diagnostics
                    .push(Diagnostic::warning(Code::BadDirective, span, message));
                return Ok(());
            }
        };
        let file = match self.files.open(origin.clone()) {
            Ok(file) => file,
            Err(error) => {
                return self.halt(self.unreadable(&origin, &error, directive.argument_span));
            }
        };
        self.includes += 1;
        // With no new symbol, a second reading would go just as the first did.
        let excess = if self.stack.contains(&(file.id, self.plan.symbols.count())) {
            format!("`{}` includes itself without end", origin.shown())
        } else if self.stack.len() > MAX_INCLUDE_DEPTH {
            format!("includes are nested more than {MAX_INCLUDE_DEPTH} deep")
        } else if self.includes > MAX_INCLUDES {
            format!("this program has more than {MAX_INCLUDES} includes")
        } else if self.bytes > MAX_PROGRAM_BYTES {
            format!(
                "with its includes, this program is larger than {} MiB",
                MAX_PROGRAM_BYTES >> 20
            )
        } else {
            if self.stack.len() == 1 {
                self.outermost_include = Some(span);
            }
            if !matches!(file.origin, Origin::User(_)) {
                let outer = self.plan.included_at.get(&from.id).copied();
                (self.plan.included_at.entry(file.id)).or_insert(outer.unwrap_or(span));
            }
            return self.file(&file);
        };
        self.plan.jobs.clear();
        let help = "to have a file read only once, put its text between `$ifndef NAME`, `$define NAME` and `$endif`";
        self.halt(Diagnostic::error(Code::LimitExceeded, span, excess).help(help))
    }

    fn unreadable(&self, origin: &Origin, error: &std::io::Error, span: Span) -> Diagnostic {
        let Origin::BuiltIn(name) = origin else {
            let code = if error.kind() == std::io::ErrorKind::FileTooLarge {
                Code::LimitExceeded
            } else {
                Code::BadDirective
            };
            let shown = origin.shown();
            let mut error = Diagnostic::error(
                code,
                span,
                format!("cannot read `{shown}`: {}", reason(error)),
            );
            let written = self.files.sources.text(span).trim_matches('"');
            error
                .helps
                .extend(match library::lookup(written, self.version) {
                    Some(_) => Some(format!("the library's file is included as `<{written}>`")),
                    None => similar_file(shown.as_ref()),
                });
            return error;
        };
        let error = Diagnostic::error(
            Code::BadDirective,
            span,
            format!("the library has no file `{name}`"),
        );
        let nearest = library::names(self.version).min_by_key(|it| strsim::levenshtein(it, name));
        match nearest.filter(|it| strsim::levenshtein(it, name) <= 3) {
            Some(nearest) => error.help(format!("did you mean `<{nearest}>`?")),
            None => error.help(format!(
                "a file of your own is included with quotes: `\"{name}\"`"
            )),
        }
    }
}

//! Writes diagnostics in the chosen format, and counts them for the summary and the exit status.

mod github;
mod human;
mod json;
mod junit;
pub mod markdown;
mod sarif;
mod text;

pub use text::{lines, one_line};

use super::stream::Stream;
use super::{Status, explain};
use crate::source::{Code, Diagnostic, Name, Position, Severity, Sources, Span};
use clap::{Args, ValueEnum};
use std::io::{self, Write};
use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Human,
    Short,
    Json,
    Sarif,
    Github,
    Junit,
    Markdown,
}

impl Format {
    /// Whether a program reads it, from standard output.
    pub fn is_for_machines(self) -> bool {
        !matches!(self, Format::Human | Format::Short)
    }
}

/// What `--allow`, `--warn` and `--deny` name.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Warnings {
    /// Those that are on.
    All,
    /// The optional ones.
    Lints,
    Of(Code),
}

fn warnings(word: &str) -> Result<Warnings, String> {
    match word {
        "warnings" => Ok(Warnings::All),
        "lints" => Ok(Warnings::Lints),
        _ => explain::code(word).map(Warnings::Of),
    }
}

#[derive(Args)]
#[command(next_help_heading = "Diagnostics")]
pub struct ReportFlags {
    /// `human` and `short` go to standard error, the others to standard output
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    pub message_format: Format,
    /// Drop the warnings with this code, or all `warnings`; errors always stay
    #[arg(long, value_name = "CODE", value_delimiter = ',', value_parser = warnings)]
    allow: Vec<Warnings>,
    /// Turn on the optional warning with this code, or all `lints`
    #[arg(long, value_name = "CODE", value_delimiter = ',', value_parser = warnings)]
    warn: Vec<Warnings>,
    /// As `--deny warnings`
    #[arg(long, hide = true)]
    warn_error: bool,
    /// Make errors of the warnings with this code, or of all `warnings`
    #[arg(long, value_name = "CODE", value_delimiter = ',', value_parser = warnings)]
    deny: Vec<Warnings>,
    /// Print nothing after this many errors; 0 is no limit
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    max_errors: usize,
    /// Use no colour, as with NO_COLOR
    #[arg(long)]
    no_color: bool,
}

impl ReportFlags {
    /// Where a command's own results go: standard output, unless the report needs it.
    pub fn free_stream(&self) -> Stream {
        match self.message_format.is_for_machines() {
            true => Stream::stderr(),
            false => Stream::stdout(),
        }
    }

    /// Prints results at once, and keeps these lines together whatever other threads print.
    pub fn say(&self, lines: &[String]) -> io::Result<()> {
        let text: String = lines
            .iter()
            .map(|it| format!("{}\n", one_line(it)))
            .collect();
        let mut out = self.free_stream();
        out.write_all(text.as_bytes())?;
        out.flush()
    }

    /// The optional warnings that `--warn` or `--deny` turns on.
    pub fn optional_warnings(&self) -> Vec<Code> {
        let is_named = |code: &Code| {
            let mut named = self.warn.iter().chain(&self.deny);
            named.any(|it| [Warnings::Of(*code), Warnings::Lints].contains(it))
        };
        Code::OPTIONAL.iter().copied().filter(is_named).collect()
    }

    /// What becomes of a warning. A flag that names its code outranks one for a group.
    pub fn severity_of_warning(&self, code: Code) -> Option<Severity> {
        let lints = Code::OPTIONAL.contains(&code).then_some(Warnings::Lints);
        let mut may_drop = true;
        for group in [Some(Warnings::Of(code)), lints, Some(Warnings::All)]
            .into_iter()
            .flatten()
        {
            if self.deny.contains(&group) || self.warn_error && group == Warnings::All {
                return Some(Severity::Error);
            }
            if may_drop && self.allow.contains(&group) {
                return None;
            }
            may_drop &= !self.warn.contains(&group);
        }
        Some(Severity::Warning)
    }
}

/// Takes the diagnostics of one run, in the order that they are to be shown.
pub struct Reporter<'a> {
    flags: &'a ReportFlags,
    sources: &'a Sources,
    out: Stream,
    human: human::Style,
    /// SARIF, JUnit and Markdown are one document each, so they are written at the end.
    held: Vec<Diagnostic>,
    cases: Vec<junit::Case>,
    /// What a page of Markdown starts with.
    pub lead: String,
    first_error: Option<Code>,
    errors: usize,
    warnings: usize,
    hidden: usize,
}

impl<'a> Reporter<'a> {
    pub fn new(flags: &'a ReportFlags, sources: &'a Sources) -> Self {
        Self {
            flags,
            sources,
            out: match flags.message_format.is_for_machines() {
                true => Stream::stdout(),
                false => Stream::stderr(),
            },
            human: human::Style::for_stderr(!flags.no_color),
            held: Vec::new(),
            cases: Vec::new(),
            lead: String::new(),
            first_error: None,
            errors: 0,
            warnings: 0,
            hidden: 0,
        }
    }

    /// The same reporter, where standard output is taken whatever the format.
    pub fn on_stderr(self) -> Self {
        Self {
            out: Stream::stderr(),
            ..self
        }
    }

    /// Writes these now, as far as `--allow` and `--max-errors` let them through.
    pub fn emit_all(&mut self, diagnostics: &[Diagnostic]) -> io::Result<()> {
        for diagnostic in diagnostics {
            if diagnostic.is_error() {
                self.emit(diagnostic)?;
                continue;
            }
            match self.flags.severity_of_warning(diagnostic.code) {
                None => {}
                Some(Severity::Warning) => self.emit(diagnostic)?,
                Some(severity) => {
                    let denied = Diagnostic {
                        severity,
                        ..diagnostic.clone()
                    };
                    self.emit(&denied.note("`--deny` makes this warning an error"))?;
                }
            }
        }
        self.out.flush()
    }

    /// As [`Self::emit_all`], for what was found of one property or encoding.
    pub fn emit_case(
        &mut self,
        name: Name,
        time: Duration,
        is_undecided: bool,
        diagnostics: &[Diagnostic],
    ) -> io::Result<()> {
        let first = self.held.len();
        self.emit_all(diagnostics)?;
        if self.flags.message_format == Format::Junit {
            let diagnostics = self.held.split_off(first);
            self.cases.push(junit::Case {
                name,
                time,
                is_undecided,
                diagnostics,
            });
        }
        Ok(())
    }

    /// Whether the diagnostics of each result stand apart, so that one which several share is needed for each.
    pub fn has_cases(&self) -> bool {
        self.flags.message_format == Format::Junit
    }

    /// Adds a note to the diagnostics at `place` that are still to be written.
    pub fn annotate(&mut self, place: Span, note: &str) {
        let held = self.held.iter_mut().filter(|it| it.primary.span == place);
        held.for_each(|it| it.notes.push(note.to_owned()));
    }

    fn emit(&mut self, diagnostic: &Diagnostic) -> io::Result<()> {
        let is_past_limit = (1..=self.errors).contains(&self.flags.max_errors);
        if diagnostic.is_error() {
            self.errors += 1;
            self.first_error.get_or_insert(diagnostic.code);
        } else {
            self.warnings += 1;
        }
        // A test case without its errors would show as passed.
        if is_past_limit && self.flags.message_format != Format::Junit {
            self.hidden += 1;
            return Ok(());
        }
        let text = match self.flags.message_format {
            Format::Human => self.human.render(diagnostic, self.sources) + "\n",
            Format::Short => short(diagnostic, self.sources),
            Format::Json => json::render(diagnostic, self.sources),
            Format::Github => github::render(diagnostic, self.sources),
            Format::Sarif | Format::Junit | Format::Markdown => {
                self.held.push(diagnostic.clone());
                return Ok(());
            }
        };
        writeln!(self.out, "{text}")
    }

    /// Ends the report, in the human format with a line that sums up what `subject` holds.
    pub fn finish(mut self, subject: &str) -> io::Result<Status> {
        if self.flags.message_format == Format::Human {
            let summary = self.summary(subject);
            writeln!(self.out, "{summary}")?;
        }
        self.close()
    }

    /// As [`Self::finish`], but with no summary when nothing was found.
    pub fn finish_quietly(self, subject: &str) -> io::Result<Status> {
        match self.errors + self.warnings {
            0 => self.close(),
            _ => self.finish(subject),
        }
    }

    fn close(mut self) -> io::Result<Status> {
        if self.flags.message_format == Format::Sarif {
            writeln!(self.out, "{}", sarif::render(&self.held, self.sources))?;
        }
        if self.flags.message_format == Format::Junit {
            writeln!(
                self.out,
                "{}",
                junit::render(&self.held, &self.cases, self.sources)
            )?;
        }
        if self.flags.message_format == Format::Markdown {
            writeln!(
                self.out,
                "{}",
                markdown::render(&self.lead, &self.held, self.sources)
            )?;
        }
        self.out.flush()?;
        Ok(match self.errors {
            0 => Status::Clean,
            _ => Status::Errors,
        })
    }

    fn summary(&self, subject: &str) -> String {
        let mut line = format!("{}: {}", one_line(subject), count(self.errors, "error"));
        if self.warnings > 0 {
            line += &format!(", {}", count(self.warnings, "warning"));
        }
        if self.hidden > 0 {
            line += &format!(" ({} not shown)", self.hidden);
        }
        if let Some(code) = self.first_error {
            line += &format!("; for more, try `keel explain {code}`");
        }
        format!("{} {line}", self.human.verdict("Checked", self.errors == 0))
    }
}

/// Reports a fault that has no place in any file.
pub fn wrong_call(message: &str) {
    let label = human::Style::for_stderr(true).verdict("error", false);
    // A stream that is closed has no reader left to tell.
    let _ = writeln!(io::stderr(), "{label}: {}", lines(message));
}

/// `no errors`, `1 error`, `2 errors`.
pub fn count(number: usize, noun: &str) -> String {
    match number {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{number} {noun}s"),
    }
}

fn short(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let Diagnostic { code, message, .. } = diagnostic;
    let place = Place::of(diagnostic.primary.span, sources);
    one_line(&format!(
        "{place}: {}[{code}]: {message}",
        level(diagnostic)
    ))
    .into_owned()
}

fn level(diagnostic: &Diagnostic) -> &'static str {
    match diagnostic.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
    }
}

/// The label, notes and helps as plain lines, for formats that have no field for them.
fn details(diagnostic: &Diagnostic) -> impl Iterator<Item = String> {
    let label = Some(diagnostic.primary.text.clone()).filter(|it| !it.is_empty());
    let notes = diagnostic.notes.iter().map(|it| format!("note: {it}"));
    let helps = diagnostic.helps.iter().map(|it| format!("help: {it}"));
    label.into_iter().chain(notes).chain(helps)
}

/// A span in lines and columns. `end` is just past its last character.
pub struct Place<'a> {
    path: &'a str,
    start: Position,
    end: Position,
}

impl<'a> Place<'a> {
    pub fn of(span: Span, sources: &'a Sources) -> Self {
        let file = sources.file(span.file);
        Self {
            path: &file.path,
            start: file.position(span.start),
            end: file.position(span.end.max(span.start)),
        }
    }
}

impl std::fmt::Display for Place<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}:{}", self.path, self.start.line, self.start.column)
    }
}

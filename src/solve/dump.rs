//! Queries as stand-alone files. They are gathered during the check and written at its end, so
//! that neither names nor contents depend on which thread came first.

mod folder;
mod query;

use super::obligation::describe_purpose;
use super::{Fact, Method, Purpose, Script, Site, Verdict};
use crate::logic::Term;
use crate::source::{Sources, Span, Symbol};
pub use query::Paragraph;
use query::{Query, one_line, place, quote};
use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

/// How much of a definition's name goes into a file's.
const LONGEST_STEM: usize = 48;

/// Where to write queries, and which. A query must pass every filter that is set.
#[derive(Clone, Debug, Default)]
pub struct DumpOptions {
    pub folder: PathBuf,
    /// Only those that were not proved.
    pub only_failed: bool,
    /// Only those that no shortcut decided.
    pub only_z3: bool,
    pub definition: Option<String>,
    /// The end of a source file's path, and a line in that file.
    pub line: Option<(String, usize)>,
}

/// How a query was decided.
#[derive(Clone, Copy)]
pub(super) struct Decision {
    pub verdict: Verdict,
    pub method: Method,
    pub time: Duration,
}

struct Entry {
    span: Span,
    purpose: String,
    definition: Symbol,
    outcome: Decision,
    statement: Vec<Paragraph>,
    conclusion: Vec<Paragraph>,
}

#[derive(Default)]
pub struct Dump {
    options: Option<DumpOptions>,
    /// By file name.
    entries: Mutex<BTreeMap<String, Entry>>,
    /// The text that the line filter selects.
    lines: OnceLock<Vec<Span>>,
}

impl Dump {
    pub fn new(options: Option<DumpOptions>) -> Self {
        Self {
            options,
            ..Self::default()
        }
    }

    /// Call this after loading and before checking, to learn early that a dump cannot be written.
    pub fn begin(&self, sources: &Sources) -> io::Result<()> {
        let Some(options) = &self.options else {
            return Ok(());
        };
        if let Some((path, line)) = &options.line {
            let spans = line_spans(sources, path, *line);
            if spans.is_empty() {
                let message =
                    format!("cannot dump queries at `{path}:{line}`: the input has no such line");
                return Err(io::Error::new(io::ErrorKind::InvalidInput, message));
            }
            self.lines.get_or_init(|| spans);
        }
        folder::prepare(&options.folder)
    }

    /// Writes the dump in place of any earlier one, and returns the number of queries.
    pub fn finish(&self, sources: &Sources) -> io::Result<usize> {
        let Some(DumpOptions { folder, .. }) = &self.options else {
            return Ok(0);
        };
        let _span = tracing::info_span!("dump").entered();
        self.begin(sources)?;
        folder::clear(folder)?;
        let entries = self.entries();
        let mut entries: Vec<_> = entries
            .iter()
            .filter(|(_, it)| self.selects(it.span))
            .collect();
        entries.sort_by_key(|(name, entry)| (entry.span, *name));
        let mut index = String::new();
        for (name, entry) in &entries {
            folder::create(folder, name, &entry.render(name, sources))?;
            index += &entry.index_line(name, sources);
        }
        // An empty index could not be told from someone else's empty file.
        if !index.is_empty() {
            folder::create(folder, folder::INDEX, &index)?;
        }
        Ok(entries.len())
    }

    /// Adds a script to the dump, and returns its path unless a filter drops it. `write` gives what
    /// stands before `(check-sat)`, and the comments after it.
    pub fn add_script(
        &self,
        script: &Script<'_>,
        write: impl FnOnce() -> (Vec<Paragraph>, String),
    ) -> Option<String> {
        let outcome = Decision {
            verdict: script.verdict,
            method: script.method,
            time: script.time,
        };
        let folder = self.folder_for(script.span, script.definition, outcome)?;
        let (statement, comments) = write();
        let entry = Entry {
            span: script.span,
            purpose: script.purpose.to_owned(),
            definition: script.definition,
            outcome,
            statement,
            conclusion: Vec::new(),
        };
        Some(self.add(folder, entry, || {
            vec![Paragraph::plain(format!("(check-sat)\n{comments}"))]
        }))
    }

    /// Adds an obligation that has variables, and returns its path unless a filter drops it.
    pub(super) fn add_obligation(
        &self,
        facts: impl FnOnce() -> Vec<Fact>,
        goal: &Term,
        site: Site<'_>,
        outcome: Decision,
    ) -> Option<String> {
        let folder = self.folder_for(site.span, site.definition, outcome)?;
        let only_failed = self.options.as_ref()?.only_failed;
        // Either answer to these is fine.
        if only_failed && matches!(site.purpose, Purpose::Contradiction | Purpose::Probe) {
            return None;
        }
        let facts = facts();
        let mut terms = facts.iter().map(|fact| &fact.term).chain([goal]);
        terms.find(|term| term.any_var(&mut |_| true))?;
        let query = Query::new(&facts, goal, site.naming);
        let entry = Entry {
            span: site.span,
            purpose: describe_purpose(site.purpose),
            definition: site.definition,
            outcome,
            statement: query.statement(),
            conclusion: Vec::new(),
        };
        Some(self.add(folder, entry, || query.conclusion(outcome.verdict)))
    }

    /// The folder, if the filters let this query in.
    fn folder_for(&self, span: Span, definition: Symbol, outcome: Decision) -> Option<&Path> {
        let options = self.options.as_ref()?;
        let is_wanted = (!options.only_failed || outcome.verdict != Verdict::Proved)
            && (!options.only_z3 || outcome.method >= Method::Circuit)
            && (options.definition.as_ref()).is_none_or(|name| name == definition.as_str())
            && self.selects(span);
        is_wanted.then_some(&options.folder)
    }

    fn entries(&self) -> MutexGuard<'_, BTreeMap<String, Entry>> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn selects(&self, span: Span) -> bool {
        let holds =
            |line: &Span| line.file == span.file && (line.start..line.end).contains(&span.start);
        self.lines.get().is_none_or(|lines| lines.iter().any(holds))
    }

    /// Of the places that ask one query, the file shows the first in the source.
    fn add(
        &self,
        folder: &Path,
        mut entry: Entry,
        conclude: impl FnOnce() -> Vec<Paragraph>,
    ) -> String {
        let stem = entry.stem();
        let numbered = (2..).map(|number| format!("{stem}-{number}.smt2"));
        let mut names = std::iter::once(format!("{stem}.smt2")).chain(numbered);
        let name = names
            .find(|name| !folder::is_foreign(folder, name))
            .unwrap_or_default();
        let path = folder.join(&name).display().to_string();
        let known = self.entries().get(&name).map(|old| old.conclusion.clone());
        entry.conclusion = known.unwrap_or_else(conclude);
        let mut entries = self.entries();
        if entries
            .get(&name)
            .is_none_or(|old| entry.rank() < old.rank())
        {
            entries.insert(name, entry);
        }
        path
    }
}

impl Entry {
    fn rank(&self) -> impl Ord {
        (
            self.span,
            &self.purpose,
            &self.statement,
            std::cmp::Reverse(self.outcome.method),
        )
    }

    /// The definition, and a hash of what is asked. Moving the code does not change it.
    fn stem(&self) -> String {
        let definition = self.definition.as_str();
        let texts = self.statement.iter().map(|paragraph| &paragraph.text[..]);
        let bytes = texts
            .chain([definition, self.words().0])
            .flat_map(str::bytes);
        // FNV-1a, which unlike the library's hashes is the same in every release.
        let hash = bytes.fold(0xcbf2_9ce4_8422_2325u64, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
        });
        let safe = |c: char| if c.is_ascii_alphanumeric() { c } else { '_' };
        let name: String = definition.chars().take(LONGEST_STEM).map(safe).collect();
        let name = if name.is_empty() { "_" } else { &name };
        format!("{name}-{:012x}", (hash ^ hash >> 48) & 0xffff_ffff_ffff)
    }

    /// The verdict, and the status that it stands for.
    fn words(&self) -> (&'static str, &'static str) {
        match self.outcome.verdict {
            Verdict::Proved => ("proved", "unsat"),
            Verdict::Refuted => ("refuted", "sat"),
            Verdict::Unknown => ("undecided", "unknown"),
        }
    }

    fn render(&self, name: &str, sources: &Sources) -> String {
        let (verdict, status) = self.words();
        let header = [
            ("Place:     ", place(sources, self.span)),
            ("Definition:", one_line(self.definition.as_str())),
            ("Source:    ", quote(sources, self.span)),
            ("Goal:      ", one_line(&self.purpose)),
            (
                "Verdict:   ",
                format!("{verdict} ({})", self.outcome.method.name()),
            ),
        ];
        let mut text = folder::mark(name) + ";\n";
        text.extend(header.map(|(label, value)| format!("; {label} {value}\n")));
        text += &format!("\n(set-info :status {status})");
        for paragraph in self.statement.iter().chain(&self.conclusion) {
            text += "\n";
            text += &paragraph.render(sources);
        }
        text
    }

    fn index_line(&self, name: &str, sources: &Sources) -> String {
        let ((verdict, status), at) = (self.words(), sources.position(self.span));
        let line = serde_json::json!({
            "query": name,
            "file": sources.file(self.span.file).path,
            "line": at.line,
            "column": at.column,
            "definition": self.definition.as_str(),
            "purpose": self.purpose,
            "verdict": verdict,
            "status": status,
            "decided_by": self.outcome.method.name(),
            "microseconds": self.outcome.time.as_micros() as u64,
            folder::INDEX_MARK.0: folder::INDEX_MARK.1,
        });
        format!("{line}\n")
    }
}

/// That line in each file whose path ends with `path`.
fn line_spans(sources: &Sources, path: &str, line: usize) -> Vec<Span> {
    let wanted = Path::new(path.trim_start_matches("./"));
    let files = sources
        .files()
        .filter(|(_, file)| Path::new(&file.path).ends_with(wanted));
    let spans = files.filter_map(|(id, file)| {
        let mut lines = file.text.split_inclusive('\n');
        let start: usize = lines
            .by_ref()
            .take(line.checked_sub(1)?)
            .map(str::len)
            .sum();
        Some(Span::new(id, start, start + lines.next()?.len()))
    });
    spans.collect()
}

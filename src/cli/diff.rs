//! `keel diff`: check two revisions, and say what has changed in what they do.

mod summary;

use super::check::{self, CheckFlags};
use super::limits::LimitFlags;
use super::report::Reporter;
use super::{Ended, Status, progress};
use crate::driver;
use crate::driver::diff::{self, Base, Compared, Selection};
use crate::sail::{CallError, Request};
use crate::source::Diagnostic;
use crate::verify::diff::{Edits, Kind, Renames, Revisions, Verdict, pair};
use crate::verify::{Code, Limits, Setting, Specification};
use clap::{ArgGroup, Args, ValueHint};
use std::path::PathBuf;
use std::time::Instant;
use summary::Summary;

#[derive(Args)]
#[command(group = ArgGroup::new("old").required(true).args(["base", "base_dir"]))]
pub struct Arguments {
    #[command(flatten)]
    flags: CheckFlags,
    /// Read the old revision from git
    #[arg(long, value_name = "REV", help_heading = "Comparison")]
    base: Option<String>,
    /// Read the old revision from this folder, which stands for the current one
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "Comparison")]
    base_dir: Option<PathBuf>,
    /// Compare only this function, or `NAME/CONSTRUCTOR`; may be repeated
    #[arg(
        long,
        value_name = "NAME",
        value_delimiter = ',',
        help_heading = "Comparison"
    )]
    only: Vec<String>,
    /// The model is used only through these functions, so any other may differ if they do not
    #[arg(
        long,
        value_name = "NAME",
        value_delimiter = ',',
        conflicts_with = "only",
        help_heading = "Comparison"
    )]
    entry: Vec<String>,
    /// Start only where this function, of type `unit -> bool`, gives `true`; may be repeated
    #[arg(
        long,
        value_name = "NAME",
        value_delimiter = ',',
        help_heading = "Comparison"
    )]
    assume: Vec<String>,
    /// Pair a name of the old revision with one of the new; may be repeated
    #[arg(long, value_name = "OLD=NEW", value_delimiter = ',', value_parser = two_names, help_heading = "Comparison")]
    rename: Vec<(String, String)>,
    /// Compare all that a change reaches, and print a line for every function
    #[arg(long, conflicts_with = "only", help_heading = "Comparison")]
    all: bool,
    /// Compare every function apart for each constructor or member of its first argument
    #[arg(long, help_heading = "Comparison")]
    split: bool,
    /// Pass a change to this function, or to `NAME/CONSTRUCTOR`, as intended; may be repeated
    #[arg(
        long,
        value_name = "NAME",
        value_delimiter = ',',
        help_heading = "Comparison"
    )]
    accept: Vec<String>,
    #[command(flatten)]
    limits: LimitFlags,
}

fn two_names(text: &str) -> Result<(String, String), &'static str> {
    let names = text
        .split_once('=')
        .filter(|it| !it.0.is_empty() && !it.1.is_empty());
    let (old, new) = names.ok_or("expected OLD=NEW, such as `ACC=A`")?;
    Ok((old.to_owned(), new.to_owned()))
}

pub fn main(arguments: &Arguments) -> Ended {
    let (flags, start) = (&arguments.flags, Instant::now());
    let request = flags.request()?;
    let base = arguments.base(&request)?;
    let label = base.label.clone();
    driver::in_pool(flags.jobs, || {
        // As for one model, nothing is freed.
        let [old, new] = diff::load_both(request, base)?.map(|it| Box::leak(Box::new(it)));
        let solver = &*Box::leak(Box::new(flags.solver.start(&old.sources)?));
        let queries = arguments.limits.queries(solver)?;
        let [(old, before), (new, now)] = [old, new].map(|it| check::check_specialised(it, solver));
        let mut reporter = Reporter::new(&flags.report, &old.sources);
        before.diagnostics.retain(Diagnostic::is_error);
        reporter.emit_all(&now.diagnostics)?;
        reporter.emit_all(&before.diagnostics)?;
        let mut has_doubts = false;
        if before.diagnostics.is_empty() && !now.diagnostics.iter().any(Diagnostic::is_error) {
            let codes = [Code::new(&before.env), Code::new(&now.env)];
            let [mut earlier, mut later] =
                [(&codes[0], old), (&codes[1], new)].map(|(code, model)| {
                    Specification::new(code, &old.sources, model.loaded.config.as_ref())
                });
            let edits = Edits::new(&old.sources, new.sources.files().count(), &label);
            let renames =
                Renames::find([&earlier, &later], &edits, &arguments.rename).map_err(CallError)?;
            pair(&mut earlier, &mut later, &renames);
            let (setting, limits) = (
                Setting {
                    spec: &later,
                    solver,
                    queries: &queries,
                },
                arguments.limits.limits(start),
            );
            let mut revisions = now.phases.time("digest", || {
                Revisions::new([&earlier, &later], &edits, |it| arguments.splits(it))
            });
            for name in &arguments.assume {
                revisions.assume(name).map_err(CallError)?;
            }
            has_doubts = now.phases.time("compare", || {
                arguments.compare((&revisions, &renames), (setting, &limits), &mut reporter)
            })?;
        }
        flags.solver.finish(solver, &now.phases, &old.sources)?;
        Ok(match reporter.finish(&check::subject(new))? {
            Status::Clean if has_doubts => Status::Undecided,
            status => status,
        })
    })?
}

impl Arguments {
    fn base(&self, request: &Request) -> Result<Base, CallError> {
        let options = &request.options;
        let borrowed = options
            .config
            .iter()
            .chain(&options.splices)
            .cloned()
            .collect();
        let mut files = request
            .inputs
            .iter()
            .map(|it| &it.path)
            .chain(&options.projects);
        match (&self.base, &self.base_dir, files.next()) {
            (Some(revision), _, Some(first)) => Base::revision(revision, first, borrowed),
            (_, Some(folder), _) => Base::folder(folder, borrowed),
            _ => Err(CallError("name the files to compare".into())),
        }
    }

    fn splits(&self, function: &str) -> bool {
        let mut names = self.only.iter().chain(&self.entry).chain(&self.accept);
        self.split || names.any(|it| it.split_once('/').is_some_and(|it| it.0 == function))
    }

    /// Whether a result leaves the run undecided. One that was asked for and has nothing to be
    /// compared with does.
    fn is_undecided(&self, revisions: &Revisions<'_>, result: &Compared) -> bool {
        let subjects = &revisions.subjects;
        let is_alone = |name: &String| {
            let mut named = (0..subjects.len()).filter(|it| subjects[*it].answers_to(name));
            subjects[result.subject].answers_to(name)
                && named.all(|it| revisions.one_sided(it).is_some())
        };
        match result.verdict {
            Some(Verdict::Undecided | Verdict::Signature) => true,
            Some(Verdict::Added | Verdict::Removed) => {
                self.only.iter().chain(&self.entry).any(is_alone)
            }
            _ => false,
        }
    }

    /// Gives whether anything is undecided.
    fn compare<'e>(
        &self,
        (revisions, renames): (&'e Revisions<'e>, &Renames),
        context: (Setting<'e>, &Limits),
        reporter: &mut Reporter<'_>,
    ) -> Result<bool, CallError> {
        let guessed = renames.pairs.iter().filter(|(_, new, is_given)| {
            !is_given && matches!(new.kind, Kind::Function | Kind::Mapping)
        });
        let selection = Selection {
            only: &self.only,
            entries: &self.entry,
            all: self.all,
            shard: self.limits.shard,
            accepted: &self.accept,
            guessed: &guessed.map(|it| it.1.to_string()).collect::<Vec<_>>(),
        };
        let is_full = self.all || !self.only.is_empty();
        let (mut has_doubts, mut written) = (false, Ok(()));
        let mut on_ready = |result: &Compared| {
            let (subject, is_undecided) = (
                &revisions.subjects[result.subject],
                self.is_undecided(revisions, result),
            );
            has_doubts |= is_undecided;
            let is_asked = is_full || self.entry.iter().any(|it| subject.answers_to(it));
            if written.is_ok() && (result.was_executed || is_asked) {
                written = progress::suspend(|| {
                    reporter.emit_case(
                        subject.name,
                        result.spent.time,
                        is_undecided,
                        &result.diagnostics,
                    )
                });
            }
        };
        let results = progress::show("Comparing", |progress| {
            diff::compare(revisions, &selection, context, progress, &mut on_ready)
        })?;
        written?;
        let summary = Summary {
            revisions,
            renames,
            results: &results,
            is_whole: self.only.is_empty() && self.limits.shard.is_none(),
            is_full,
            has_entries: !self.entry.is_empty(),
            shows_times: self.flags.solver.stats,
        };
        reporter.lead = summary.markdown(&self.accept);
        self.flags.report.say(&summary.lines())?;
        Ok(has_doubts)
    }
}

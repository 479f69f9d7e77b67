//! `keel diff`: check two revisions, and say what has changed in what they do.

use super::check::{self, CheckFlags};
use super::limits::LimitFlags;
use super::report::{Reporter, count};
use super::{Ended, Status, progress};
use crate::driver;
use crate::driver::diff::{self, Base, Compared, Selection};
use crate::sail::{CallError, Request};
use crate::source::Diagnostic;
use crate::verify::diff::{Revisions, Subject, Verdict, pair};
use crate::verify::{Code, Limits, Setting, Specification};
use clap::{ArgGroup, Args, ValueHint};
use indexmap::IndexMap;
use std::path::PathBuf;
use std::time::Instant;

/// Unless they are asked for, no more lines of one kind are printed, and no more names under one.
const MAX_LINES: usize = 12;
const MAX_REACHED: usize = 6;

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

pub fn main(arguments: &Arguments) -> Ended {
    let (flags, start) = (&arguments.flags, Instant::now());
    let request = flags.request()?;
    let base = arguments.base(&request)?;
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
            pair(&mut earlier, &mut later);
            let (setting, limits) = (
                Setting {
                    spec: &later,
                    solver,
                    queries: &queries,
                },
                arguments.limits.limits(start),
            );
            let revisions = now.phases.time("digest", || {
                Revisions::new([&earlier, &later], |it| arguments.splits(it))
            });
            has_doubts = now.phases.time("compare", || {
                arguments.compare(&revisions, setting, &limits, &mut reporter)
            })?;
        }
        flags.solver.finish(solver, &now.phases, &old.sources)?;
        Ok(match reporter.finish(&check::subject(new))? {
            Status::Clean if has_doubts => Status::Undecided,
            status => status,
        })
    })?
}

fn word(verdict: Option<Verdict>) -> &'static str {
    match verdict {
        Some(Verdict::Same) => "same",
        Some(Verdict::Differs) => "differs",
        Some(Verdict::Undecided) => "undecided",
        Some(Verdict::Added) => "added",
        Some(Verdict::Removed) => "removed",
        Some(Verdict::Signature) => "signature",
        None => "reached",
    }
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
        let mut names = self.only.iter().chain(&self.accept);
        self.split || names.any(|it| it.split_once('/').is_some_and(|it| it.0 == function))
    }

    /// Gives whether anything is undecided.
    fn compare<'e>(
        &self,
        revisions: &'e Revisions<'e>,
        setting: Setting<'e>,
        limits: &Limits,
        reporter: &mut Reporter<'_>,
    ) -> Result<bool, CallError> {
        diff::require_names(revisions, &self.accept)?;
        let selection = Selection {
            only: &self.only,
            all: self.all,
            shard: self.limits.shard,
            accepted: &self.accept,
        };
        let (subjects, results) = (
            &revisions.subjects,
            progress::show("Comparing", |progress| {
                diff::compare(revisions, &selection, setting, (limits, progress))
            })?,
        );
        let is_accepted = |result: &Compared| result.is_accepted && result.stands_alone;
        let word_of = |result: &Compared| {
            if is_accepted(result) {
                "accepted"
            } else {
                word(result.verdict)
            }
        };
        self.flags
            .report
            .say(&self.lines(subjects, &results, word_of))?;
        let mut has_doubts = false;
        for result in results
            .iter()
            .filter(|it| it.stands_alone && !is_accepted(it))
        {
            let is_undecided = match result.verdict {
                Some(Verdict::Undecided | Verdict::Signature) => true,
                // It was asked for, and there is nothing to compare it with.
                Some(Verdict::Added | Verdict::Removed) => self.only.iter().any(|name| {
                    let is_one_sided = |it: &Compared| {
                        matches!(it.verdict, Some(Verdict::Added | Verdict::Removed))
                    };
                    let mut named = results
                        .iter()
                        .filter(|it| subjects[it.subject].answers_to(name));
                    subjects[result.subject].answers_to(name) && named.all(is_one_sided)
                }),
                _ => false,
            };
            if result.was_executed || self.all || !self.only.is_empty() {
                reporter.emit_case(
                    subjects[result.subject].name,
                    result.spent.time,
                    is_undecided,
                    result.diagnostic.as_slice(),
                )?;
            }
            has_doubts |= is_undecided;
        }
        Ok(has_doubts)
    }

    /// Root causes come first, each with what it reaches.
    fn lines(
        &self,
        subjects: &[Subject],
        results: &[Compared],
        word_of: impl Fn(&Compared) -> &'static str,
    ) -> Vec<String> {
        let is_full = self.all || !self.only.is_empty() || results.len() <= 2 * MAX_LINES;
        let mut ordered: Vec<&Compared> = results.iter().collect();
        ordered.sort_by_key(|it| {
            (
                it.verdict == Some(Verdict::Same),
                !it.stands_alone,
                it.verdict.map(|it| it as u8),
            )
        });
        let (mut lines, mut tally) = (Vec::new(), IndexMap::<&str, usize>::new());
        for group in
            ordered.chunk_by(|a, b| (a.verdict, a.stands_alone) == (b.verdict, b.stands_alone))
        {
            group
                .iter()
                .for_each(|it| *tally.entry(word_of(it)).or_default() += 1);
            let is_news = |it: &&&Compared| {
                is_full
                    || it.verdict.is_some()
                        && (it.was_executed || it.verdict != Some(Verdict::Same))
            };
            let mut news = group.iter().filter(is_news);
            for result in news
                .by_ref()
                .take(if is_full { usize::MAX } else { MAX_LINES })
            {
                let time = format!(" ({:.3} s)", result.spent.time.as_secs_f64());
                let time = if self.flags.solver.stats { &time } else { "" };
                lines.push(format!(
                    "{:<10}{}{time}",
                    word_of(result),
                    subjects[result.subject].name
                ));
                lines.extend(
                    reached(subjects, &result.reaches)
                        .filter(|_| self.only.is_empty())
                        .map(|it| format!("{:10}reaches {it}", "")),
                );
            }
            let more = Some(news.count()).filter(|it| *it > 0);
            lines.extend(more.map(|it| format!("{:10}and {it} more, which `--all` lists", "")));
        }
        let tally: Vec<String> = tally
            .iter()
            .map(|(word, number)| format!("{number} {word}"))
            .collect();
        lines.push(if tally.is_empty() {
            "there is nothing to compare".into()
        } else {
            tally.join(", ")
        });
        lines
    }
}

/// The instructions, which are the constructors that functions are compared for, and then the rest.
fn reached(subjects: &[Subject], all: &[usize]) -> Option<String> {
    let (mut parts, mut others) = (IndexMap::<_, Vec<&str>>::new(), Vec::new());
    for subject in all.iter().map(|it| &subjects[*it]) {
        match subject.constructor {
            Some(constructor) => parts
                .entry(subject.whole[0])
                .or_default()
                .push(constructor.as_str()),
            None => others.push(subject.name.symbol.as_str()),
        }
    }
    let some = |names: &[&str]| match names.split_at_checked(MAX_REACHED) {
        Some((first, rest @ [_, ..])) => format!("{}, and {} more", first.join(", "), rest.len()),
        _ => names.join(", "),
    };
    let group = |(function, constructors): (_, Vec<&str>)| match constructors[..] {
        [only] => format!("{function}/{only}"),
        _ => format!("{function}/{{{}}}", some(&constructors)),
    };
    let mut phrases: Vec<String> = parts.into_iter().map(group).collect();
    match others.len() {
        0 => {}
        number if !phrases.is_empty() => phrases.push(count(number, "other function")),
        _ => phrases.push(some(&others)),
    }
    (!phrases.is_empty()).then(|| phrases.join("; "))
}

//! The results of a comparison as a table: the instructions first, then each change with its cause.

use crate::cli::report::count;
use crate::cli::report::markdown::code;
use crate::driver::diff::{Compared, Weight};
use crate::source::Symbol;
use crate::verify::diff::{Kind, Renames, Revisions, Subject, Verdict};
use indexmap::IndexMap;

/// Unless they are asked for, no more lines of one kind are printed, and no more names under one.
const MAX_LINES: usize = 12;
const MAX_NAMES: usize = 6;

pub struct Summary<'a, 'e> {
    pub revisions: &'a Revisions<'e>,
    pub renames: &'a Renames,
    pub results: &'a [Compared],
    /// The results are those of the whole model.
    pub is_whole: bool,
    /// Every result gets a line.
    pub is_full: bool,
    pub has_entries: bool,
    pub shows_times: bool,
}

/// A line, and what is said under it.
struct Row {
    word: &'static str,
    name: String,
    details: Vec<String>,
}

fn word(result: &Compared) -> &'static str {
    match (result.weight, result.verdict) {
        (_, None) => "reached",
        (Weight::Accepted, _) => "accepted",
        (Weight::Contained, _) => "contained",
        (_, Some(Verdict::Same)) => "same",
        (_, Some(Verdict::Differs)) => "differs",
        (_, Some(Verdict::Undecided)) => "undecided",
        (_, Some(Verdict::Added)) => "added",
        (_, Some(Verdict::Removed)) => "removed",
        (_, Some(Verdict::Signature)) => "signature",
    }
}

impl Summary<'_, '_> {
    pub fn lines(&self) -> Vec<String> {
        let mut lines = Vec::from_iter(self.instructions(&|it| it.to_owned()));
        for Row {
            word,
            name,
            details,
        } in self.rows()
        {
            lines.push(format!("{word:<10}{name}"));
            lines.extend(details.iter().map(|it| format!("{:10}{it}", "")));
        }
        lines.push(self.tally());
        lines
    }

    /// All that comes from the model is set as code, so none of it is read as markup.
    pub fn markdown(&self, accepted: &[String]) -> String {
        let mut parts = Vec::from_iter(self.instructions(&code));
        let item = |row: Row| {
            let details = row.details.iter().map(|it| format!("\n  - {}", code(it)));
            match row.word {
                "" => format!("- {}", code(&row.name)),
                word => format!(
                    "- **{word}** {}{}",
                    code(&row.name),
                    details.collect::<String>()
                ),
            }
        };
        let items: Vec<String> = self.rows().into_iter().map(item).collect();
        parts.extend((!items.is_empty()).then(|| items.join("\n")));
        parts.push(self.tally());
        let failing = self.failing();
        if !failing.is_empty() {
            let names: Vec<&str> = accepted.iter().map(String::as_str).chain(failing).collect();
            let line = crate::cli::report::one_line(&names.join(", ")).into_owned();
            parts.push(format!(
                "If all this is meant, put this line in the description:\n\n    Changes: {line}"
            ));
        }
        parts.join("\n\n")
    }

    fn subject(&self, number: usize) -> &Subject {
        &self.revisions.subjects[number]
    }

    /// What `--accept` must name for the run to pass. Under an entry, those are its root causes.
    fn failing(&self) -> Vec<&'static str> {
        let mut names = indexmap::IndexSet::new();
        let is_accepted = |subject: &usize| {
            let mut all = self.results.iter();
            all.any(|it| it.subject == *subject && it.weight == Weight::Accepted)
        };
        for result in self.results.iter().filter(|it| it.weight == Weight::Counts) {
            if matches!(
                result.verdict,
                Some(Verdict::Differs | Verdict::Undecided | Verdict::Signature)
            ) {
                let causes: Vec<usize> = result
                    .causes
                    .iter()
                    .copied()
                    .filter(|it| !is_accepted(it))
                    .collect();
                names.extend(if causes.is_empty() {
                    vec![result.subject]
                } else {
                    causes
                });
            }
        }
        let name = |it: &Subject| {
            if it.is_register() {
                it.whole[1]
            } else {
                it.name.symbol
            }
        };
        names
            .into_iter()
            .map(|it| name(self.subject(it)).as_str())
            .collect()
    }

    /// One sentence on the constructors of the function that runs an instruction.
    fn instructions(&self, quote: &dyn Fn(&str) -> String) -> Option<String> {
        let function = self.revisions.executes().filter(|_| self.is_whole)?;
        let phrases = ["changed", "added", "removed", "may have changed"];
        let (mut groups, mut same) = (phrases.map(|_| Vec::new()), 0);
        for result in self.results {
            let subject = self.subject(result.subject);
            let Some(name) = subject.constructor.filter(|_| subject.whole[0] == function) else {
                continue;
            };
            let group = match result.verdict {
                Some(Verdict::Same) => {
                    same += 1;
                    continue;
                }
                Some(Verdict::Differs) => 0,
                Some(Verdict::Added) => 1,
                Some(Verdict::Removed) => 2,
                _ => 3,
            };
            groups[group].push(quote(name.as_str()));
        }
        let said = groups.iter().zip(phrases).filter(|it| !it.0.is_empty());
        let mut clauses: Vec<String> = said
            .map(|(names, phrase)| format!("{} {phrase}", some(names, MAX_LINES)))
            .collect();
        match (same, clauses.is_empty()) {
            (0, _) => {}
            (_, true) => clauses.push(format!("none of its {} changed", count(same, "case"))),
            (1, _) => clauses.push("the other one did not change".to_owned()),
            _ => clauses.push(format!("the other {same} did not change")),
        }
        Some(format!(
            "{}: {}",
            quote(function.as_str()),
            clauses.join("; ")
        ))
    }

    /// Results that count come first, and those that are the same last.
    fn ordered(&self) -> Vec<&Compared> {
        let mut ordered: Vec<&Compared> = self.results.iter().collect();
        ordered.sort_by_key(|it| {
            let verdict = it.verdict.map_or(u8::MAX, |it| it as u8);
            (
                it.verdict == Some(Verdict::Same),
                it.verdict.is_none(),
                it.weight,
                verdict,
            )
        });
        ordered
    }

    fn tally(&self) -> String {
        let mut tally = IndexMap::<&str, usize>::new();
        self.ordered()
            .iter()
            .for_each(|it| *tally.entry(word(it)).or_default() += 1);
        let parts: Vec<String> = tally
            .iter()
            .map(|(word, number)| format!("{number} {word}"))
            .collect();
        if parts.is_empty() {
            return "there is nothing to compare".into();
        }
        parts.join(", ")
    }

    fn rows(&self) -> Vec<Row> {
        let is_full = self.is_full || self.results.len() <= 2 * MAX_LINES;
        let is_news = |it: &&&Compared| {
            is_full
                || it.verdict.is_some() && (it.was_executed || it.verdict != Some(Verdict::Same))
        };
        let ordered = self.ordered();
        let first_same = ordered.partition_point(|it| it.verdict != Some(Verdict::Same));
        let [changed, same] = [&ordered[..first_same], &ordered[first_same..]].map(|results| {
            let groups = results.chunk_by(|a, b| (word(a), a.weight) == (word(b), b.weight));
            let rows = |group: &[&Compared]| {
                group
                    .iter()
                    .filter(is_news)
                    .map(|it| self.row(it))
                    .collect()
            };
            groups
                .flat_map(|it| self.shortened(rows(it), is_full))
                .collect::<Vec<_>>()
        });
        let renamed = self.renames.pairs.iter().map(|(old, new, _)| Row {
            word: "renamed",
            name: format!("{} {old} to {new}", old.kind.word()),
            details: Vec::new(),
        });
        let lone = self.shortened(self.lone_rows(), self.is_full);
        changed
            .into_iter()
            .chain(renamed)
            .chain(lone)
            .chain(same)
            .collect()
    }

    fn shortened(&self, mut rows: Vec<Row>, is_full: bool) -> Vec<Row> {
        if !is_full && rows.len() > MAX_LINES {
            let name = format!(
                "and {} more, which `--all` lists",
                rows.drain(MAX_LINES..).count()
            );
            rows.push(Row {
                word: "",
                name,
                details: Vec::new(),
            });
        }
        rows
    }

    fn row(&self, result: &Compared) -> Row {
        let mut name = self.subject(result.subject).name.to_string();
        if self.shows_times {
            name += &format!(" ({:.3} s)", result.spent.time.as_secs_f64());
        }
        let causes: Vec<&str> = result
            .causes
            .iter()
            .map(|it| self.subject(*it).name.symbol.as_str())
            .collect();
        let mut details = match (result.weight, result.verdict) {
            (Weight::Contained, Some(_)) if self.has_entries => {
                vec!["it has changed, but no entry shows that".to_owned()]
            }
            (Weight::Contained, Some(_)) => {
                vec!["it has changed, but all its callers are the same".to_owned()]
            }
            (Weight::Follows, Some(Verdict::Differs)) if !self.has_entries => {
                vec![format!("follows from {}", some(&causes, MAX_NAMES))]
            }
            (Weight::Follows, Some(_)) => result
                .diagnostics
                .iter()
                .map(|it| it.message.clone())
                .collect(),
            _ => Vec::new(),
        };
        let reached = self
            .reached(&result.reaches)
            .filter(|_| self.is_whole && result.weight != Weight::Contained);
        details.extend(reached.map(|it| format!("reaches {it}")));
        Row {
            word: word(result),
            name,
            details,
        }
    }

    /// The registers, fields, constructors and members of one revision only, which no comparison covers.
    fn lone_rows(&self) -> Vec<Row> {
        let mut rows = Vec::new();
        for (side, word) in [(1, "added"), (0, "removed")] {
            for lone in &self.renames.lone[side] {
                let has_line =
                    |it: &Compared| self.subject(it.subject).constructor == Some(lone.name);
                if matches!(lone.kind, Kind::Function | Kind::Mapping | Kind::Key)
                    || self.results.iter().any(has_line)
                {
                    continue;
                }
                let users = Some(lone.name).filter(|_| lone.kind != Kind::Field);
                let users = users
                    .map(|it| self.revisions.users_of(side, it))
                    .unwrap_or_default();
                let users: Vec<&str> = users.into_iter().map(Symbol::as_str).collect();
                let verb = if lone.kind == Kind::Register {
                    "written by"
                } else {
                    "a case of"
                };
                rows.push(Row {
                    word,
                    name: format!("{} {lone}", lone.kind.word()),
                    details: Vec::from_iter(
                        (!users.is_empty()).then(|| format!("{verb} {}", some(&users, MAX_NAMES))),
                    ),
                });
            }
        }
        rows
    }

    /// The instructions, which are the constructors that functions are compared for, and then the rest.
    fn reached(&self, all: &[usize]) -> Option<String> {
        let (mut parts, mut others) = (IndexMap::<_, Vec<&str>>::new(), Vec::new());
        for subject in all.iter().map(|it| self.subject(*it)) {
            match subject.constructor {
                Some(constructor) => parts
                    .entry(subject.whole[0])
                    .or_default()
                    .push(constructor.as_str()),
                None => others.push(subject.name.symbol.as_str()),
            }
        }
        let group = |(function, constructors): (_, Vec<&str>)| match constructors[..] {
            [only] => format!("{function}/{only}"),
            _ => format!("{function}/{{{}}}", some(&constructors, MAX_NAMES)),
        };
        let mut phrases: Vec<String> = parts.into_iter().map(group).collect();
        match others.len() {
            0 => {}
            number if !phrases.is_empty() => phrases.push(count(number, "other function")),
            _ => phrases.push(some(&others, MAX_NAMES)),
        }
        (!phrases.is_empty()).then(|| phrases.join("; "))
    }
}

fn some<S: std::borrow::Borrow<str>>(names: &[S], most: usize) -> String {
    match names.split_at_checked(most) {
        Some((first, rest @ [_, ..])) => format!("{}, and {} more", first.join(", "), rest.len()),
        _ => names.join(", "),
    }
}

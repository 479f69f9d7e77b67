//! Runs `keel` on every `tests/ui/TOPIC/NAME.{sail,sail_project,f}`. See `tests/ui/README.md`.

use crate::harness::{Output, keel, root};
use rayon::prelude::*;
use std::fs;
use std::path::{Path, PathBuf};

/// A diagnostic that is expected or found: file name, line, and `error[code]`.
type Finding = (String, usize, String);

#[test]
fn ui() {
    let filter = std::env::var("KEEL_UI").unwrap_or_default();
    let mut cases: Vec<PathBuf> = cases();
    cases.retain(|case| {
        let name = case.strip_prefix(root()).unwrap();
        name.to_string_lossy().contains(&filter)
    });
    assert!(!cases.is_empty(), "no test in tests/ui matches `{filter}`");
    let failures: Vec<String> = cases
        .par_iter()
        .filter_map(|case| Some(format!("--- {}\n{}", case.display(), judge(case).err()?)))
        .collect();
    let (failed, all) = (failures.len(), cases.len());
    assert!(
        failed == 0,
        "{}\n{failed} of {all} failed",
        failures.join("\n")
    );
}

#[test]
fn every_snapshot_has_a_test() {
    let snapshots: Vec<PathBuf> = cases().iter().map(|it| it.with_extension("snap")).collect();
    let is_stray = |it: &PathBuf| has_extension(it, &["snap"]) && !snapshots.contains(it);
    let strays: Vec<PathBuf> = topic_files().filter(is_stray).collect();
    assert_eq!(strays, [] as [PathBuf; 0]);
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let listing = fs::read_dir(folder).into_iter().flatten();
    let mut paths: Vec<PathBuf> = listing.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

pub fn topic_files() -> impl Iterator<Item = PathBuf> {
    let mut topics = entries(&root().join("tests/ui"));
    topics.push(root().join("sail-examples/broken"));
    topics.into_iter().flat_map(|topic| entries(&topic))
}

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    (path.extension()).is_some_and(|it| extensions.iter().any(|known| it == *known))
}

fn cases() -> Vec<PathBuf> {
    let is_case = |it: &PathBuf| has_extension(it, &["sail", "sail_project", "f"]);
    topic_files().filter(is_case).collect()
}

fn read(path: &Path) -> String {
    String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).into_owned()
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap().to_string_lossy().into_owned()
}

/// The rest of a `// key: ...` or `/* key: ... */` comment on the first two lines.
pub fn setting<'t>(text: &'t str, key: &str) -> Option<&'t str> {
    text.lines().take(2).find_map(|line| {
        let comment = line.strip_prefix("//").or(line.strip_prefix("/*"))?;
        let value = comment.trim().strip_prefix(key)?.strip_prefix(':')?;
        Some(value.trim_end_matches("*/").trim())
    })
}

fn judge(case: &Path) -> Result<(), String> {
    let text = read(case);
    let flags = setting(&text, "flags").unwrap_or("");
    let output: Output = keel(case.parent().unwrap())
        .args(has_extension(case, &["f"]).then_some("run"))
        .args(flags.split_whitespace())
        .args([file_name(case)])
        .run();
    let shown: String = (output.stdout.split_inclusive('\n'))
        .chain(output.stderr.split_inclusive('\n'))
        .filter(|line| !line.starts_with("Checked "))
        .collect();

    let mut expected = marks(case);
    expected.extend(marks(&case.with_extension("")));
    expected.sort();
    let found = findings(&output.stderr);
    if found != expected {
        return Err(format!("marked {expected:?}\n found {found:?}\n{shown}"));
    }
    let has_errors = expected.iter().any(|it| it.2.starts_with("error"));
    let status = setting(&text, "status").map_or(has_errors.into(), |it| it.parse().unwrap());
    if output.status != Some(status) {
        return Err(format!("status {:?}, not {status}\n{shown}", output.status));
    }
    compare_snapshot(case, shown.trim_end())
}

fn compare_snapshot(case: &Path, shown: &str) -> Result<(), String> {
    if shown.is_empty() {
        let is_recorded = case.with_extension("snap").exists();
        return (!is_recorded)
            .then_some(())
            .ok_or("nothing is printed now, so remove its snapshot".into());
    }
    let name = case.file_stem().unwrap().to_str().unwrap();
    let compare = || {
        insta::with_settings!({
            snapshot_path => case.parent().unwrap(),
            prepend_module_to_snapshot => false,
            omit_expression => true,
        }, { insta::assert_snapshot!(name, shown) })
    };
    std::panic::catch_unwind(compare)
        .map_err(|_| "the output changed (INSTA_UPDATE=always records it)".into())
}

/// The marks in a file, or in all the files under a folder.
fn marks(path: &Path) -> Vec<Finding> {
    if path.is_dir() {
        return entries(path).iter().flat_map(|it| marks(it)).collect();
    }
    let mut found = Vec::new();
    for (index, line) in read(path).lines().enumerate() {
        if let Some((_, mark)) = line.split_once("//~").or(line.split_once("/*~")) {
            let line = index + 1 - mark.chars().take_while(|&c| c == '^').count();
            let kinds = mark.split_whitespace().filter(|it| is_kind(it));
            found.extend(kinds.map(|kind| (file_name(path), line, kind.to_owned())));
        }
    }
    found
}

fn is_kind(word: &str) -> bool {
    (word.starts_with("error[") || word.starts_with("warning[")) && word.ends_with(']')
}

/// Reads each diagnostic's heading, and the place on the line under it.
fn findings(human: &str) -> Vec<Finding> {
    let headings = human.lines().zip(human.lines().skip(1));
    let mut found: Vec<Finding> = headings
        .filter_map(|(heading, place)| {
            let kind = heading.split(':').next().filter(|it| is_kind(it))?;
            let mut parts = place.trim().strip_prefix("--> ")?.rsplitn(3, ':').skip(1);
            let line = parts.next()?.parse().ok()?;
            Some((file_name(Path::new(parts.next()?)), line, kind.to_owned()))
        })
        .collect();
    found.sort();
    found
}

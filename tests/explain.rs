//! Every code has a page whose example is true, and a snapshot of its message.

use crate::harness::{Output, folder, keel, root};
use crate::ui::{has_extension, setting, topic_files};
use rayon::prelude::*;

const PRELUDE: &str = "default Order dec\n$include <prelude.sail>\n";

fn codes() -> Vec<String> {
    let listing = keel(root()).args(["explain"]).run().stdout;
    let code = |line: &str| line.split(' ').next().unwrap().to_owned();
    let codes: Vec<String> = listing.lines().map(code).collect();
    assert!(codes.iter().any(|it| it == "syntax"), "{listing}");
    codes
}

/// The fenced blocks tagged `LANGUAGE,ROLE`, as language, role and text.
fn blocks(page: &str) -> Vec<(&str, &str, &str)> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced
        .filter_map(|block| {
            let (tags, text) = block.split_once('\n')?;
            let (language, role) = tags.split_once(',')?;
            Some((language, role, text))
        })
        .collect()
}

/// Runs the block with this role, beside the blocks whose role is `file=NAME`.
fn run_example(page: &str, role: &str) -> Result<Output, String> {
    let blocks = blocks(page);
    let example = blocks.iter().find(|it| it.1 == role);
    let &(language, _, text) = example.ok_or(format!("no `{role}` example"))?;
    let is_bare =
        language == "sail" && !text.contains("$include") && !text.contains("default Order");
    let whole = format!("{}{text}", if is_bare { PRELUDE } else { "" });
    let name = format!("example.{language}");
    let mut files = vec![(name.as_str(), whole.as_str())];
    files.extend(
        blocks
            .iter()
            .filter_map(|it| Some((it.1.strip_prefix("file=")?, it.2))),
    );
    let folder = folder(&files);
    Ok(keel(&folder)
        .args((language == "f").then_some("run"))
        .args(setting(text, "flags").unwrap_or("").split_whitespace())
        .args(["--message-format", "short", &name])
        .run())
}

fn judge(code: &str) -> Result<(), String> {
    let page = keel(root()).args(["explain", code]).run().stdout;
    let wrong = run_example(&page, "wrong")?.stderr;
    if wrong.is_empty() || !wrong.lines().all(|it| it.contains(&format!("[{code}]: "))) {
        return Err(format!("the wrong example gives {wrong:?}"));
    }
    match run_example(&page, "fixed")? {
        fixed if fixed.status == Some(0) && fixed.stderr.is_empty() => Ok(()),
        fixed => Err(format!("the fixed example gives {fixed:?}")),
    }
}

#[test]
fn every_code_has_a_page_with_a_true_example() {
    let failures: Vec<String> = codes()
        .par_iter()
        .filter_map(|code| Some(format!("docs/codes/{code}.md: {}", judge(code).err()?)))
        .collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn every_page_has_a_code() {
    let pages = std::fs::read_dir(root().join("docs/codes")).unwrap();
    assert_eq!(pages.count(), codes().len());
}

#[test]
fn every_code_has_a_snapshot() {
    let snapshots: String = topic_files()
        .filter(|it| has_extension(it, &["snap"]))
        .map(|it| std::fs::read_to_string(it).unwrap())
        .collect();
    let mut missing = codes();
    missing.retain(|code| !snapshots.contains(&format!("[{code}]: ")));
    assert!(missing.is_empty(), "no test in tests/ui shows {missing:?}");
}

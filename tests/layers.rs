//! Which module may import which, as `docs/architecture.md` has it.

use crate::harness::root;
use std::fs;
use std::path::{Path, PathBuf};

/// From the bottom up. A module imports only from the rows before its own.
const ROWS: [&[&str]; 10] = [
    &["source"],
    &["logic"],
    &["base"],
    &["solve"],
    &["refine"],
    &["sail", "lambda"],
    &["verify"],
    &["driver"],
    &["lsp"],
    &["cli", "api"],
];

/// The text of each file of a module, less its tests.
fn files(module: &str) -> Vec<(PathBuf, String)> {
    fn gather(path: &Path, found: &mut Vec<(PathBuf, String)>) {
        match fs::read_dir(path) {
            _ if path
                .file_stem()
                .unwrap()
                .to_str()
                .unwrap()
                .ends_with("tests") => {}
            Ok(entries) => entries.for_each(|it| gather(&it.unwrap().path(), found)),
            Err(_) if path.extension().is_some_and(|it| it == "rs") => {
                found.push((path.to_owned(), fs::read_to_string(path).unwrap()))
            }
            Err(_) => {}
        }
    }
    let (start, mut found) = (root().join("src").join(module), Vec::new());
    gather(&start.with_extension("rs"), &mut found);
    gather(&start, &mut found);
    found
}

fn assert_lacks(module: &str, words: &[String]) {
    for (path, text) in files(module) {
        let found = words.iter().find(|it| text.contains(*it));
        assert_eq!(found, None, "in {}", path.display());
    }
}

#[test]
fn a_module_imports_only_from_those_below_it() {
    for (at, row) in ROWS.iter().enumerate() {
        for module in *row {
            let others = ROWS[at..]
                .iter()
                .flat_map(|it| *it)
                .filter(|it| *it != module);
            let mut paths: Vec<String> = others.map(|it| format!("crate::{it}")).collect();
            // A list at the top would hide an import from this test.
            paths.push("crate::{".to_owned());
            assert_lacks(module, &paths);
        }
    }
    let declared = fs::read_to_string(root().join("src/lib.rs")).unwrap();
    assert_eq!(declared.matches("\nmod ").count(), ROWS.concat().len());
}

#[test]
fn the_kernel_imports_nothing_from_inference() {
    let inference = [
        "check::",
        "checker::",
        "Checker",
        "typed::",
        "lower::",
        "declare::",
    ];
    assert_lacks("refine/kernel", &inference.map(str::to_owned));
}

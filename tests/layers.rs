//! Which module may import which, as `docs/architecture.md` has it.

use crate::harness::root;
use std::collections::{BTreeMap, BTreeSet};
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
fn declarations_ask_inference_only_for_guesses() {
    for part in ["resolve", "reasoner", "abstracts", "env"] {
        assert_lacks(&format!("refine/{part}"), &["check::".to_owned()]);
    }
    assert_lacks(
        "refine/declare",
        &["Inference", "Checker"].map(str::to_owned),
    );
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

/// For each part of a module, the other parts that it names.
fn imports(module: &str) -> BTreeMap<String, BTreeSet<String>> {
    let words = |text: &str| -> Vec<String> {
        let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
        words.filter(|it| !it.is_empty()).map(Into::into).collect()
    };
    let (all, folder) = (files(module), root().join("src").join(module));
    let prefix = format!("crate::{}::", module.replace('/', "::"));
    let mut owners = BTreeMap::new();
    for item in all[0].1.split(';').map(words) {
        match item.iter().position(|it| it == "use") {
            Some(at) => owners.extend(
                item[at + 1..]
                    .iter()
                    .map(|it| (it.clone(), item[at + 1].clone())),
            ),
            None => owners.extend(item.last().map(|it| (it.clone(), it.clone()))),
        }
    }
    let mut graph = BTreeMap::<String, BTreeSet<String>>::new();
    for (path, text) in &all[1..] {
        let inner = path.strip_prefix(&folder).unwrap().with_extension("");
        let own = inner.iter().next().unwrap().to_str().unwrap();
        let code = text.split("#[cfg(test)]").next().unwrap();
        let code = code.replace(&"super::".repeat(inner.iter().count()), &prefix);
        for rest in code.split(&prefix).skip(1) {
            let list = rest
                .strip_prefix('{')
                .map_or(rest, |it| it.split(';').next().unwrap());
            let count = if rest.starts_with('{') { usize::MAX } else { 1 };
            let heads = list
                .split(',')
                .take(count)
                .filter_map(|it| words(it).into_iter().next());
            let parts = heads.filter_map(|it| owners.get(&it).cloned());
            graph
                .entry(own.into())
                .or_default()
                .extend(parts.filter(|it| it != own));
        }
    }
    graph
}

#[test]
fn the_parts_of_a_module_form_no_cycle() {
    assert!(imports("refine")["checker"].contains("kernel"));
    assert!(imports("verify/prove")["search"].contains("abstraction"));
    let clients = [
        "verify/prove",
        "verify/audit",
        "verify/query",
        "verify/inquiry",
    ];
    let mut cycles = BTreeMap::new();
    for module in ROWS.concat().into_iter().chain(clients) {
        let mut graph = imports(module);
        while let Some(lowest) = (graph.iter())
            .find(|(_, used)| used.iter().all(|it| !graph.contains_key(it)))
            .map(|it| it.0.clone())
        {
            graph.remove(&lowest);
        }
        cycles.extend((!graph.is_empty()).then_some((module, graph)));
    }
    assert_eq!(cycles, BTreeMap::new());
}

#[test]
fn the_proof_engine_keeps_its_layers() {
    let graph = imports("verify");
    let clients = ["run", "prove", "audit", "diff"];
    let strangers: [(&str, &[&str]); 3] = [
        ("symbolic", &["query", "execute", "inquiry"]),
        ("query", &["specification", "execute", "inquiry"]),
        ("execute", &["query", "inquiry"]),
    ];
    for (part, others) in strangers.into_iter().chain(clients.map(|it| (it, &[][..]))) {
        let found = others
            .iter()
            .chain(&clients)
            .find(|it| graph[part].contains(**it));
        assert_eq!(found, None, "in {part}");
    }
    assert_lacks("verify/execute", &["z3::".to_owned(), "evision".to_owned()]);
}

#[test]
fn the_front_end_does_not_run_the_checker() {
    let checker = ["Checker", "refine::declare", "fix_abstract_types"];
    assert_lacks("sail", &checker.map(str::to_owned));
}

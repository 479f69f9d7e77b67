//! `--dump-smt` and `--solver-only`, from outside.

use crate::harness::{Output, folder, keel, root};
use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;

/// The folder to run in, and the input there.
const EXAMPLES: [(&str, &str); 3] = [
    ("smt-logs", "lanes.sail"),
    ("sail-examples/dinghy", "dinghy.sail_project"),
    ("sail-examples/broken", "several.sail"),
];

fn check((place, input): (&str, &str), flags: &[&str]) -> Output {
    keel(root().join(place))
        .args(["check", input])
        .args(flags)
        .run()
}

fn dump(example: (&str, &str), into: &Path, flags: &[&str]) -> Output {
    check(
        example,
        &[&["--dump-smt", into.to_str().unwrap()], flags].concat(),
    )
}

/// The text of each query, by file name.
fn queries(folder: &Path) -> BTreeMap<String, String> {
    let names = fs::read_dir(folder)
        .unwrap()
        .map(|it| it.unwrap().file_name());
    names
        .map(|name| name.into_string().unwrap())
        .filter(|name| name.ends_with(".smt2"))
        .map(|name| (name.clone(), fs::read_to_string(folder.join(name)).unwrap()))
        .collect()
}

#[test]
fn the_example_dump_is_current() {
    let (dumped, kept) = (folder(&[]), root().join("smt-logs/lanes"));
    dump(EXAMPLES[0], dumped.path(), &[]);
    let mut fresh = queries(dumped.path());
    fresh.retain(|_, text| text.contains("; Place:      lanes.sail:"));
    if std::env::var("INSTA_UPDATE").is_ok_and(|it| it == "always") {
        for name in queries(&kept).keys() {
            fs::remove_file(kept.join(name)).unwrap();
        }
        for (name, text) in &fresh {
            fs::write(kept.join(name), text).unwrap();
        }
    }
    assert_eq!(fresh, queries(&kept), "INSTA_UPDATE=always updates it");
}

#[test]
fn an_error_names_its_query() {
    let dumped = folder(&[]);
    let output = dump(EXAMPLES[0], dumped.path(), &["--dump-failed"]);
    let names: Vec<String> = queries(dumped.path()).into_keys().collect();
    assert_eq!(names.len(), 1);
    assert!(output.stderr.contains(&names[0]), "{}", output.stderr);
}

#[test]
fn a_dump_is_the_same_on_any_number_of_threads() {
    let [one, four] = ["1", "4"].map(|jobs| {
        let dumped = folder(&[]);
        dump(EXAMPLES[1], dumped.path(), &["--jobs", jobs]);
        queries(dumped.path())
    });
    assert!(!one.is_empty());
    assert_eq!(one, four);
}

#[test]
fn z3_alone_gives_the_same_diagnostics() {
    for example in EXAMPLES {
        assert_eq!(check(example, &["--solver-only"]), check(example, &[]));
    }
}

/// The audit of the shortcuts. A solver that is not installed is skipped.
#[test]
fn z3_confirms_each_recorded_status_and_cvc5_contradicts_none() {
    for example in EXAMPLES {
        let dumped = folder(&[]);
        dump(example, dumped.path(), &[]);
        for line in fs::read_to_string(dumped.path().join("index.jsonl"))
            .unwrap()
            .lines()
        {
            let entry: serde_json::Value = serde_json::from_str(line).unwrap();
            let path = dumped.path().join(entry["query"].as_str().unwrap());
            for (solver, limit) in [("z3", "rlimit=10000000"), ("cvc5", "--rlimit-per=1000000")] {
                let Ok(output) = Command::new(solver).arg(limit).arg(&path).output() else {
                    continue;
                };
                let answer = String::from_utf8_lossy(&output.stdout);
                let is_excused = solver == "cvc5" && answer.trim() == "unknown";
                assert!(
                    is_excused || entry["status"] == answer.trim(),
                    "{solver}: {answer} on {line}"
                );
            }
        }
    }
}

use super::*;
use crate::solve::{DumpOptions, Script};
use std::fs;
use std::path::Path;
use std::process::Command;

const TEXT: &str = "first line\nsecond\u{1b} line\n";

struct Named(&'static [&'static str]);

impl Naming for Named {
    fn name(&self, var: Var) -> String {
        self.0[var.index() % self.0.len()].into()
    }
}

fn sources() -> Sources {
    let mut sources = Sources::default();
    sources.add("model/test.sail", TEXT, false);
    sources
}

fn into(folder: &Path) -> DumpOptions {
    DumpOptions {
        folder: folder.into(),
        ..DumpOptions::default()
    }
}

fn dumping(options: DumpOptions) -> Solver {
    let solver = Solver::new(Options {
        dump: Some(options),
        ..Options::default()
    });
    solver.dump.begin(&sources()).expect("the folder is usable");
    solver
}

/// Dumps a proved goal on line 1 of `one`, and a refuted one on line 2 of `two`.
fn dump_two_goals(options: DumpOptions) -> Vec<String> {
    let folder = options.folder.clone();
    let solver = dumping(options);
    let mut prover = prover(&solver, &["< a b"]);
    for (goal, definition, start, end) in [("<= a b", "one", 0, 5), ("< b a", "two", 11, 23)] {
        let mut site = site();
        (site.span.start, site.span.end, site.definition) = (start, end, Symbol::new(definition));
        prover.prove(&term(goal), site);
    }
    solver.dump.finish(&sources()).expect("the dump is written");
    listed(&folder)
}

fn listed(folder: &Path) -> Vec<String> {
    let index = fs::read_to_string(folder.join("index.jsonl")).unwrap_or_default();
    let query = |line| {
        let entry: serde_json::Value = serde_json::from_str(line).expect("a line of JSON");
        entry["query"].as_str().expect("a file name").to_string()
    };
    index.lines().map(query).collect()
}

/// Each solver that is installed must give the status that the file records.
fn replay(path: &Path, status: &str) {
    for solver in ["z3", "cvc5"] {
        if let Ok(output) = Command::new(solver).arg(path).output() {
            let (answer, text) = (
                String::from_utf8_lossy(&output.stdout),
                fs::read_to_string(path),
            );
            assert_eq!(answer.trim(), status, "{solver} on {}", text.unwrap());
        }
    }
}

#[test]
fn a_query_reads_well_and_a_failure_names_its_file() {
    let folder = tempfile::tempdir().unwrap();
    let solver = dumping(into(folder.path()));
    let mut prover = prover(&solver, &["in n 8 16", "> x 0", "and (<= -1 i) (<= i n)"]);
    let mut site = site();
    (site.span.start, site.span.end) = (6, 23);
    let path = prover.obligation(&term("< i n"), site).dump.unwrap();
    assert_eq!(solver.dump.finish(&sources()).unwrap(), 1);
    insta::assert_snapshot!(fs::read_to_string(path).unwrap());
}

#[test]
fn any_name_and_any_operator_make_a_file_that_solvers_take() {
    let folder = tempfile::tempdir().unwrap();
    let solver = dumping(into(folder.path()));
    let site = Site {
        definition: Symbol::new("../operator </\n"),
        naming: &Named(&["div", "'n", "'n", "a|b\\é", "", "pow2", "0x"]),
        ..site()
    };
    let facts = [
        "and (= a (+ b c d)) (!= e (if p (neg f) (abs g)))",
        "or (not q) (apply P a p)",
        "and (<= 1 b) (<= b 9) (= c (mod (div d 3) -2))",
    ];
    let mut prover = prover(&solver, &facts);
    let cases = [
        ("!= (^ b) 24", "unsat"),
        ("> (^ b) b", "unsat"),
        ("< (^ b) e", "sat"),
    ];
    let paths = cases.map(|(goal, _)| prover.obligation(&term(goal), site).dump.unwrap());
    solver.dump.finish(&sources()).unwrap();
    for (path, (_, status)) in paths.iter().zip(cases) {
        assert_eq!(Path::new(path).parent(), Some(folder.path()));
        assert!(
            fs::read_to_string(path)
                .unwrap()
                .contains(&format!(":status {status})"))
        );
        replay(Path::new(path), status);
    }
}

#[test]
fn filters_pick_queries_and_an_earlier_dump_is_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let picked = |filter: &dyn Fn(&mut DumpOptions)| {
        let mut options = into(folder.path());
        filter(&mut options);
        dump_two_goals(options)
    };
    let all = picked(&|_| {});
    assert_eq!(all.len(), 2);
    assert_eq!(picked(&|it| it.only_failed = true), all[1..]);
    assert_eq!(picked(&|it| it.definition = Some("one".into())), all[..1]);
    assert_eq!(
        picked(&|it| it.line = Some(("test.sail".into(), 2))),
        all[1..]
    );
    assert_eq!(picked(&|it| it.only_z3 = true), all[..0]);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn files_of_others_are_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    let names = dump_two_goals(into(folder.path()));
    fs::copy(at(&names[1]), at("copy.smt2")).unwrap();
    fs::write(at(&names[0]), "mine").unwrap();
    let again = dump_two_goals(into(folder.path()));
    assert_eq!(
        again,
        [names[0].replace(".smt2", "-2.smt2"), names[1].clone()]
    );
    assert_eq!(fs::read_to_string(at(&names[0])).unwrap(), "mine");
    assert!(at("copy.smt2").exists());

    let solver = dumping(into(folder.path()));
    fs::write(at("index.jsonl"), "{}\n").unwrap();
    let refusal = solver.dump.finish(&sources()).unwrap_err().to_string();
    assert!(refusal.ends_with("that Keel did not write"), "{refusal}");
    assert_eq!(fs::read_to_string(at("index.jsonl")).unwrap(), "{}\n");
}

#[test]
fn a_script_joins_the_dump() {
    let folder = tempfile::tempdir().unwrap();
    let solver = dumping(into(folder.path()));
    let path = solver.dump.add_script(
        &Script {
            span: site().span,
            definition: site().definition,
            purpose: "the property holds",
            method: crate::solve::Method::Z3,
            verdict: Verdict::Proved,
            time: std::time::Duration::ZERO,
        },
        || {
            (
                vec![crate::solve::Paragraph::plain(
                    "(set-logic QF_BV)\n(assert (= #b0 #b1))\n".into(),
                )],
                String::new(),
            )
        },
    );
    solver.dump.finish(&sources()).unwrap();
    let written = folder.path().join(&listed(folder.path())[0]);
    assert_eq!(path, Some(written.display().to_string()));
    replay(&written, "unsat");
}

//! `keel diff` with git, on long reports, and in CI. What it decides is tested in `ui/diff`.

mod random;

use crate::harness::{Output, command, folder, keel, root};
use std::fs;
use std::path::Path;

const PRELUDE: &str = "default Order dec\n$include <prelude.sail>\n";

fn git(place: &Path, words: &str) -> String {
    let settings = "-c user.name=test -c user.email=test@example.com -c commit.gpgsign=false -c protocol.file.allow=always";
    let output: Output = command("git", place)
        .args(settings.split(' ').chain(words.split(' ')))
        .output()
        .unwrap()
        .into();
    assert_eq!(output.status, Some(0), "{}", output.stderr);
    output.stdout
}

fn commit(place: &Path) {
    for words in ["init -q", "add -A", "commit -qm start"] {
        git(place, words);
    }
}

fn diff(place: impl AsRef<Path>, words: &str) -> Output {
    let flags = ["diff", "--message-format", "short"];
    keel(place).args(flags).args(words.split(' ')).run()
}

fn limited(most: u32) -> String {
    format!("{PRELUDE}function fits(x : int) -> bool = x < {most}\n")
}

#[test]
fn git_gives_the_old_revision_and_the_work_tree_is_left_alone() {
    let main = "$include \"gone/limit.sail\"\n";
    let place = folder(&[
        ("model/main.sail", main),
        ("model/gone/limit.sail", &limited(8)),
    ]);
    commit(place.path());
    let model = place.path().join("model");
    assert_eq!(diff(&model, "--base HEAD main.sail").status, Some(0));

    fs::remove_dir_all(model.join("gone")).unwrap();
    fs::write(model.join("main.sail"), limited(9)).unwrap();
    let before = git(place.path(), "status --porcelain");
    let whole = model.join("main.sail").display().to_string();
    for (from, file) in [
        (&*model, "main.sail"),
        (place.path(), "model/main.sail"),
        (root(), &*whole),
    ] {
        let output = diff(from, &format!("--base HEAD {file}"));
        assert!(
            output.stderr.contains("`fits` has changed for x = 8"),
            "{output:?}"
        );
    }
    let human = keel(&model)
        .args(["diff", "--base", "HEAD", "main.sail"])
        .run();
    assert!(human.stderr.contains("HEAD:gone/limit.sail:3"), "{human:?}");
    assert_eq!(git(place.path(), "status --porcelain"), before);
}

#[test]
fn a_submodule_is_read_at_the_commit_that_was_pinned() {
    let (inner, outer) = (folder(&[("m.sail", &limited(8))]), folder(&[("notes", "")]));
    commit(inner.path());
    commit(outer.path());
    git(
        outer.path(),
        &format!("submodule -q add {} base", inner.path().display()),
    );
    git(outer.path(), "commit -qm pin");
    let base = outer.path().join("base");
    fs::write(base.join("m.sail"), limited(9)).unwrap();
    git(&base, "commit -qam move");
    assert_eq!(
        diff(outer.path(), "--base HEAD base/m.sail").status,
        Some(1)
    );
}

#[test]
fn a_wrong_call_compares_nothing() {
    let place = folder(&[
        ("new/m.sail", &limited(8)),
        ("old/m.sail", &limited(9)),
        ("outside.sail", &limited(8)),
    ]);
    commit(place.path());
    fs::write(place.path().join("new/later.sail"), limited(8)).unwrap();
    let outside = format!(
        "--base-dir ../old {}",
        place.path().join("outside.sail").display()
    );
    for (words, says) in [
        ("m.sail", "--base"),
        ("--base nowhere m.sail", "no revision `nowhere`"),
        ("--base-dir ../none m.sail", "is not a folder"),
        ("--base HEAD later.sail", "in the old revision"),
        ("--base-dir ../old --only fit m.sail", "did you mean `fits`"),
        (
            "--base-dir ../old --accept fit m.sail",
            "did you mean `fits`",
        ),
        (&outside, "relative path"),
        ("--base HEAD m.sail later.sail", "there is no `later.sail`"),
        (
            "--base-dir ../old --entry fit m.sail",
            "did you mean `fits`",
        ),
        ("--base-dir ../old --assume fits m.sail", "`unit -> bool`"),
        ("--base-dir ../old --rename fits m.sail", "OLD=NEW"),
        (
            "--base-dir ../old --rename fits=x m.sail",
            "only the old revision",
        ),
    ] {
        let output = diff(place.path().join("new"), words);
        assert_eq!(output.status, Some(2), "{words}: {output:?}");
        assert!(output.stderr.contains(says), "{words}: {output:?}");
    }
}

#[test]
fn each_revision_has_its_own_configuration() {
    let model = format!("{PRELUDE}function width() -> int = config width\n");
    let files = [
        ("m.sail", &*model),
        ("old/m.sail", &*model),
        ("c.json", r#"{"width": 8}"#),
    ];
    let place = folder(&files);
    let words = "--base-dir old --config c.json m.sail";
    assert_eq!(diff(&place, words).status, Some(0));
    fs::write(place.path().join("old/c.json"), r#"{"width": 4}"#).unwrap();
    assert_eq!(diff(&place, words).status, Some(1));
}

#[test]
fn a_change_that_reaches_much_fits_one_screen() {
    let model = |step: u32| {
        let clause = |n| {
            format!(
                "union clause op = I{n} : unit\nfunction clause execute I{n}() = PC = next(PC) + {n}\n"
            )
        };
        let clauses: String = (0..200).map(clause).collect();
        format!(
            "{PRELUDE}register PC : int\nfunction next(at : int) -> int = at + {step}\n\
             scattered union op\nval execute : op -> unit\nscattered function execute\n{clauses}"
        )
    };
    let place = folder(&[("m.sail", &model(2)), ("old/m.sail", &model(4))]);
    let output = diff(&place, "--base-dir old m.sail");
    let expected = "execute: I0, I1, I2, I3, I4, I5, I6, I7, I8, I9, I10, I11, and 188 more may have changed\n\
        differs   next\n          reaches execute/{I0, I1, I2, I3, I4, I5, and 194 more}\n1 differs, 200 reached\n";
    assert_eq!((output.status, &*output.stdout), (Some(1), expected));
    assert_eq!(
        diff(&place, "--base-dir old m.sail --accept next").status,
        Some(0)
    );
    let all = keel(&place)
        .args("diff --base-dir old m.sail --all --message-format junit".split(' '))
        .run();
    assert!(all.stdout.contains(r#"failures="201""#), "{all:?}");
}

#[test]
fn a_hook_in_a_linked_work_tree_reads_the_right_files() {
    let place = folder(&[("m.sail", &limited(9)), ("model/m.sail", &limited(8))]);
    commit(place.path());
    git(place.path(), "worktree add -q linked");
    let model = place.path().join("linked/model");
    fs::write(model.join("m.sail"), limited(9)).unwrap();
    let output = keel(&model)
        .env("GIT_DIR", place.path().join(".git/worktrees/linked"))
        .args("diff --base HEAD m.sail".split(' '))
        .run();
    assert_eq!(output.status, Some(1), "{output:?}");
}

#[cfg(unix)]
#[test]
fn a_link_leads_where_it_led_in_the_old_revision() {
    use std::os::unix::fs::symlink;
    let place = folder(&[("a/m.sail", &limited(8)), ("b/m.sail", &limited(9))]);
    let link = place.path().join("current");
    symlink("a", &link).unwrap();
    commit(place.path());
    assert_eq!(diff(&place, "--base HEAD current/m.sail").status, Some(0));
    fs::remove_file(&link).unwrap();
    symlink("b", &link).unwrap();
    assert_eq!(diff(&place, "--base HEAD current/m.sail").status, Some(1));
}

#[cfg(unix)]
#[test]
fn no_path_leads_from_the_old_folder_back_into_the_new() {
    let place = folder(&[
        (
            "new/model/m.sail",
            "$include \"../../new/lib/limit.sail\"\n",
        ),
        (
            "old/model/m.sail",
            "$include \"../../new/lib/limit.sail\"\n",
        ),
        ("new/lib/limit.sail", &limited(9)),
        ("old/lib/limit.sail", &limited(8)),
    ]);
    let (model, words) = (
        place.path().join("new/model"),
        "--base-dir ../../old/model m.sail",
    );
    assert_eq!(diff(&model, words).status, Some(1));
    fs::remove_dir_all(place.path().join("old/lib")).unwrap();
    std::os::unix::fs::symlink("../new/lib", place.path().join("old/lib")).unwrap();
    let output = diff(&model, words);
    assert!(
        output.stderr.contains("into the new revision"),
        "{output:?}"
    );
    assert_eq!(output.status, Some(2));
}

#[test]
fn a_submodule_that_lacks_the_old_commit_is_named() {
    let place = folder(&[
        ("main.sail", "$include \"base/m.sail\"\n"),
        ("base/m.sail", &limited(8)),
    ]);
    let base = place.path().join("base");
    commit(&base);
    commit(place.path());
    fs::remove_dir_all(base.join(".git")).unwrap();
    fs::write(base.join("m.sail"), limited(9)).unwrap();
    commit(&base);
    let output = diff(&place, "--base HEAD main.sail");
    assert!(
        output
            .stderr
            .contains("the submodule `base` lacks the commit"),
        "{output:?}"
    );
    assert_eq!(output.status, Some(2));
}

#[test]
fn an_accepted_change_fails_no_line_and_no_shard() {
    let model = |most| {
        limited(most)
            + "function a(x : int) -> bool = fits(x)\nfunction b(x : int) -> bool = a(x)\n"
    };
    let place = folder(&[("m.sail", &model(9)), ("old/m.sail", &model(8))]);
    for flags in [
        "--jobs 1",
        "--all",
        "--entry b",
        "--shard 1/2",
        "--shard 2/2",
        "--all --shard 2/2",
    ] {
        let words = format!("--base-dir old m.sail {flags}");
        assert_eq!(diff(&place, &words).status, Some(1), "{flags}");
        let output = diff(&place, &format!("{words} --accept fits"));
        assert!(
            output.status == Some(0) && !output.stdout.contains("differs"),
            "{flags}: {output:?}"
        );
    }
}

#[test]
fn markdown_sets_the_models_text_as_code_and_gives_the_line_to_paste() {
    let model = |text| format!("{PRELUDE}function _name_() -> string = \"{text}\"\n");
    let place = folder(&[
        ("m.sail", &model("``` <b>@all</b>")),
        ("old/m.sail", &model("")),
    ]);
    let words = "diff --base-dir old m.sail --message-format markdown";
    let page = keel(&place).args(words.split(' ')).run().stdout;
    assert!(page.contains("- **differs** `_name_`\n"), "{page}");
    assert!(page.contains("\n\n    Changes: _name_\n"), "{page}");
    let quoting: Vec<&str> = page.lines().filter(|it| it.contains("<b>")).collect();
    assert!(
        quoting.len() == 1 && quoting[0].starts_with("    "),
        "{page}"
    );
    let accepted = keel(&place)
        .args(words.split(' '))
        .args(["--accept", "_name_"])
        .run();
    assert!(!accepted.stdout.contains("Changes:"), "{accepted:?}");
}

#[cfg(unix)]
#[test]
fn the_workflow_reads_the_names_in_a_description() {
    let page = fs::read_to_string(root().join("docs/ci.md")).unwrap();
    let script = page
        .split("meant=$(")
        .nth(1)
        .unwrap()
        .split(")\n          keel diff")
        .next()
        .unwrap();
    for (description, names) in [
        ("Fixes a slip.\r\nChanges: a, execute/B\r\n", "a,execute/B"),
        ("- Changes: `a`, `b`,\n\nMore text, with $(false).", "a,b"),
        ("**Changes:**\n\n- `a`\n* b,\n\n- tidies up", "a,b"),
        ("No Changes: here", ""),
    ] {
        let mut shell = command("bash", root());
        let output: Output = shell
            .env("DESCRIPTION", description)
            .args(["-c", script])
            .output()
            .unwrap()
            .into();
        assert_eq!(output.stdout.trim(), names, "{output:?}");
    }
}

#[cfg(unix)]
#[test]
fn a_difference_comes_out_at_once_and_an_interrupt_prints_the_rest() {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;
    // No solver shows in time that multiplication distributes.
    let hard = |body| {
        format!("function hard(a : bits(64), b : bits(64), c : bits(64)) -> bits(64) = {body}\n")
    };
    let times = "val times = pure \"mult_int\" : (int, int) -> int\n\
        function mul(a : bits(64), b : bits(64)) -> bits(64) = get_slice_int(64, times(unsigned(a), unsigned(b)), 0)\n";
    let place = folder(&[
        (
            "m.sail",
            &(limited(9) + times + &hard("mul(a, b | c) + mul(a, b & c)")),
        ),
        (
            "old/m.sail",
            &(limited(8) + times + &hard("mul(a, b) + mul(a, c)")),
        ),
    ]);
    let mut child = command(env!("CARGO_BIN_EXE_keel"), &place)
        .args("diff --base-dir old m.sail --timeout 0 --message-format short".split(' '))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut stderr, mut first) = (BufReader::new(child.stderr.take().unwrap()), String::new());
    stderr.read_line(&mut first).unwrap();
    assert!(first.contains("`fits` has changed"), "{first}");
    command("sh", &place)
        .args(["-c", &format!("kill -INT {}", child.id())])
        .status()
        .unwrap();
    let output: Output = child.wait_with_output().unwrap().into();
    assert!(
        output
            .stdout
            .starts_with("differs   fits\nundecided hard\n"),
        "{output:?}"
    );
    assert!(
        std::io::read_to_string(stderr)
            .unwrap()
            .contains("interrupted")
    );
    assert_eq!(output.status, Some(1));
}

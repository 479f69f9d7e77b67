//! The flags and the formats of `keel verify`. What it proves is tested in `ui/verify`.

use crate::harness::{Output, folder, keel, root};
use std::path::Path;

pub const PRELUDE: &str = "default Order dec\n$include <prelude.sail>\n";

const THREE: &str = r#"
val poke = impure "poke" : unit -> unit
$property
function holds(x : bits(8), y : bits(8)) -> bool = (x & y) + (x | y) == x + y
$property
function fails(x : int) -> bool = x < 3 | x > 3
$property
function unknown() -> bool = { poke(); true }
"#;

const HINTED: &str = "
union instruction = { Hint : unit, Move : bits(4), Stop : unit }
mapping code : instruction <-> bits(8) = {
  Hint() <-> 0x10,
  Stop() <-> 0x20,
  Move(r) <-> 0x1 @ r,
}
";

pub fn verify_in(place: &Path, text: &str, flags: &str) -> Output {
    std::fs::write(place.join("m.sail"), format!("{PRELUDE}{text}")).unwrap();
    keel(place)
        .args(["verify", "m.sail", "--message-format", "short"])
        .args(flags.split_whitespace())
        .run()
}

pub fn verify(text: &str, flags: &str) -> Output {
    verify_in(folder(&[]).path(), text, flags)
}

#[test]
fn the_example_has_true_properties_and_a_clean_encoding() {
    for version in ["0.19", "0.20"] {
        let run = |flags: &[&str]| {
            keel(root())
                .args(["verify", "--sail-version", version, "sail-examples/dinghy"])
                .args(flags)
                .run()
        };
        let (proofs, audit) = (run(&[]), run(&["--encoding", "encoding"]));
        assert!(
            proofs
                .stdout
                .ends_with("\n6 proved, 0 refuted, 0 undecided\n"),
            "{}",
            proofs.stdout
        );
        assert_eq!(audit.stdout, "audited   encoding: 8 clauses, no findings\n");
        for output in [proofs, audit] {
            assert_eq!(
                (output.status, &*output.stderr),
                (Some(0), "Checked 5 files: no errors\n")
            );
        }
    }
}

#[test]
fn a_bug_planted_in_the_example_is_refuted() {
    let copy = folder(&[]);
    for entry in std::fs::read_dir(root().join("sail-examples/dinghy"))
        .unwrap()
        .flatten()
    {
        let text = std::fs::read_to_string(entry.path()).unwrap();
        let text = text.replace(
            "if r == 0b000 then 0x0000 else gprs",
            "if r == 0b111 then 0x0000 else gprs",
        );
        std::fs::write(copy.path().join(entry.file_name()), text).unwrap();
    }
    let output = keel(copy.path())
        .args(["verify", "--only", "zero_register_stays_zero"])
        .run();
    assert_eq!(output.status, Some(1));
    assert!(
        output.stderr.contains("register gprs = "),
        "{}",
        output.stderr
    );
}

#[test]
fn the_status_is_that_of_the_worst_result() {
    for (only, status) in [
        ("holds", 0),
        ("holds,unknown", 3),
        ("unknown,fails", 1),
        ("hold", 2),
    ] {
        assert_eq!(
            verify(THREE, &format!("--only {only}")).status,
            Some(status),
            "{only}"
        );
    }
    assert_eq!(
        verify(THREE, "--only unknown --allow warnings").status,
        Some(3)
    );
}

#[test]
fn shards_share_out_every_property_once() {
    let lines = |shard| verify(THREE, &format!("--jobs 1 --shard {shard}")).stdout;
    assert_eq!(
        lines("1/2"),
        "proved    holds\nundecided unknown\n1 proved, 0 refuted, 1 undecided\n"
    );
    assert_eq!(
        lines("2/2"),
        "refuted   fails\n0 proved, 1 refuted, 0 undecided\n"
    );
    assert_eq!(lines("4/4"), "this shard has no properties\n");
}

#[test]
fn wrong_calls_are_refused() {
    for flags in [
        "--shard 0/2",
        "--shard 3/2",
        "--timeout soon",
        "--timeout=-1",
        "--encoding cod",
        "--accepted file",
        "--encoding code --only x",
        "--encoding code --accepted missing",
    ] {
        assert_eq!(verify(HINTED, flags).status, Some(2), "{flags}");
    }
    let output = verify(
        "mapping name : bool <-> int = { true <-> 1 }",
        "--encoding name",
    );
    assert!(
        output.stderr.contains("is not an encoding"),
        "{}",
        output.stderr
    );
}

#[test]
fn nothing_is_proved_of_a_model_that_does_not_check() {
    let output = verify(&format!("{THREE}\nlet x : bits(2) = 0x0"), "");
    assert_eq!((output.status, &*output.stdout), (Some(1), ""));
}

#[test]
fn the_time_limit_stops_the_solver_and_the_executor() {
    let factoring = "$property function hard(a : bits(64), b : bits(64)) -> bool =
        a == 0x0000000000000001 | b == 0x0000000000000001 | unsigned(a) * unsigned(b) != 2 ^ 107 - 1";
    let spinning = "$property function slow() -> bool = {
        var n : int = 0; foreach (i from 0 to 1000000) foreach (j from 0 to 1000000) n = n + 2; n != 7 }";
    let cubes = "$property function fermat(a : int, b : int, c : int) -> bool =
        a < 1 | b < 1 | a * a * a + b * b * b != c * c * c";
    for text in [factoring, spinning, cubes] {
        let output = verify(&text.replace("$property ", "$property\n"), "--timeout 0.3");
        assert_eq!(output.status, Some(3), "{}", output.stderr);
        assert!(
            output.stderr.contains("the time limit of 0.3 s ran out"),
            "{}",
            output.stderr
        );
    }
}

#[test]
fn junit_has_a_case_for_each_property() {
    let output = verify(THREE, "--message-format junit");
    let expected = [
        r#"<testsuite name="keel" tests="4" failures="1" errors="1""#,
        r#"<testcase classname="m.sail" name="holds" file="m.sail" line="6""#,
        r#"<failure type="refuted-property" message="`fails` returns false for x = 3">"#,
        r#"<error type="undecided""#,
    ];
    assert!(output.stdout.starts_with("<?xml") && output.stdout.ends_with("</testsuites>\n"));
    assert!(
        expected.iter().all(|it| output.stdout.contains(it)),
        "{}",
        output.stdout
    );
    let quoting = verify(
        "$property\nfunction p(s : string) -> bool = not_bool(s == \"<&\")",
        "--message-format junit",
    );
    assert!(
        quoting.stdout.contains("s = &quot;&lt;&amp;&quot;"),
        "{}",
        quoting.stdout
    );
}

#[test]
fn queries_are_dumped() {
    let place = folder(&[]);
    assert_eq!(
        verify_in(
            place.path(),
            THREE,
            "--only holds --dump-smt out --dump-definition holds"
        )
        .status,
        Some(0)
    );
    let files = std::fs::read_dir(place.path().join("out"))
        .unwrap()
        .flatten();
    let mut texts = files.map(|it| std::fs::read_to_string(it.path()).unwrap());
    assert!(texts.any(|it| it.contains(":status unsat")
        && it.contains("bvadd")
        && it.contains("(check-sat)")));
}

#[test]
fn a_configuration_fixes_what_is_otherwise_arbitrary() {
    let text = "type width : Int = config base.width\nconstraint width in {8, 16}
        enum mode = {Fast, Slow}
        struct region = { start : bits(width), modes : list(mode) }
        let regions : vector(1, region) = config base.regions
        $property\nfunction is_set() -> bool =
          (config base.on : bool) & unsigned(regions[0].start) == 18 & (match regions[0].modes { [|Slow|] => true, _ => false })
        $property\nfunction is_stable() -> bool = (config base.on : bool) == (config base.on : bool)";
    let json = r#"{"base": {"width": 8, "on": true, "regions": [{"start": {"len": 8, "value": "0x12"}, "modes": ["Slow"]}]}}"#;
    let place = folder(&[("c.json", json)]);
    let fixed = verify_in(place.path(), text, "--config c.json");
    assert_eq!(fixed.status, Some(0), "{}", fixed.stderr);
    let open = verify_in(place.path(), text, "--jobs 1");
    assert!(
        open.stdout
            .starts_with("refuted   is_set\nproved    is_stable\n"),
        "{}{}",
        open.stdout,
        open.stderr
    );
}

#[test]
fn only_findings_that_were_not_accepted_fail() {
    let place = folder(&[]);
    let audit = |text: &str, flags: &str| {
        verify_in(
            place.path(),
            text,
            &format!("--encoding code --accepted known {flags}"),
        )
    };
    let known = || std::fs::read_to_string(place.path().join("known")).unwrap();
    assert_eq!(audit(HINTED, "--update-accepted").status, Some(0));
    assert!(
        known().ends_with("\noverlapping-encoding code: Hint() <-> 0x10 | Move(r) <-> 0x1 @ r\n"),
        "{}",
        known()
    );

    let moved = audit(&format!("\n\n{}", HINTED.replace(" @ ", "@")), "");
    assert_eq!(
        (moved.status, &*moved.stdout),
        (
            Some(0),
            "audited   code: 3 clauses, no new findings, 1 accepted\n"
        )
    );

    let collided = audit(&HINTED.replace("0x20", "0x1F"), "");
    assert_eq!(collided.status, Some(1));
    assert!(
        collided
            .stderr
            .contains("error[overlapping-encoding]: `Move(r)` and the earlier `Stop()`")
    );
    assert!(!collided.stderr.contains("Hint"));

    let mended = HINTED.replace("0x10", "0x00");
    assert!(
        audit(&mended, "")
            .stdout
            .contains("known:2 accepts a finding that is gone")
    );
    audit(&mended, "--update-accepted");
    assert_eq!(known().lines().count(), 1);
}

#[test]
fn a_file_of_something_else_is_never_overwritten() {
    let place = folder(&[]);
    assert_eq!(
        verify_in(
            place.path(),
            HINTED,
            "--encoding code --accepted m.sail --update-accepted"
        )
        .status,
        Some(2)
    );
    assert!(
        std::fs::read_to_string(place.path().join("m.sail"))
            .unwrap()
            .ends_with(HINTED)
    );
}

#[test]
fn each_constructor_is_a_case_and_has_its_place_in_a_shard() {
    let text = "enum op = {A, B, C}\n$property\nfunction p(x : op) -> bool = num_of_op(x) != 1";
    let output = verify(text, "--split --shard 1/2 --jobs 1");
    let expected = "proved    p/A\nproved    p/C\n2 proved, 0 refuted, 0 undecided\n";
    assert_eq!(output.stdout, expected);
    let report = verify(text, "--split --message-format junit").stdout;
    assert!(
        report.contains(r#"name="p/B""#) && report.contains(r#"failures="1""#),
        "{report}"
    );
    assert!(
        verify(text, "--only p/D")
            .stderr
            .contains("no property `p/D`")
    );
}

#[test]
fn a_work_limit_stops_the_solver_at_the_same_point_each_time() {
    let text = "$property\nfunction hard(a : bits(64), b : bits(64)) -> bool =
        a == 0x0000000000000001 | b == 0x0000000000000001 | unsigned(a) * unsigned(b) != 2 ^ 107 - 1";
    let output = verify(text, "--max-work 0.1");
    assert!(
        output.stderr.contains("the work limit of 0.1 ran out"),
        "{output:?}"
    );
    assert_eq!(verify(text, "--max-work 0.1"), output);
}

#[test]
fn an_audit_that_is_not_asked_for_keeps_its_accepted_findings() {
    let text = "mapping code : bool <-> bits(2) = { true <-> 0b11, backwards 0b01 => true }";
    let (place, flags) = (folder(&[]), "--encoding code --accepted a.txt");
    let file = || std::fs::read_to_string(place.path().join("a.txt")).unwrap();
    verify_in(place.path(), text, &format!("{flags} --update-accepted"));
    assert_eq!(verify_in(place.path(), text, flags).status, Some(0));
    let asked = format!("{flags} --warn one-way-encoding");
    assert_eq!(verify_in(place.path(), text, &asked).status, Some(1));
    verify_in(place.path(), text, &format!("{asked} --update-accepted"));
    verify_in(place.path(), text, &format!("{flags} --update-accepted"));
    assert!(file().contains("one-way-encoding code:"), "{}", file());
    assert_eq!(verify_in(place.path(), text, &asked).status, Some(0));
}

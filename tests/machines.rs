//! `keel verify --reset --step`. Its messages are in `ui/machines`.

mod random;

use crate::harness::{Output, folder, keel};
use crate::verify::{PRELUDE, verify, verify_in};
use std::fs;

const MACHINE: &str = "--reset reset --step step";

/// `Use` is safe only as long as `Set` refuses the reserved mode.
const MODES: &str = "
union instruction = { Set : bits(2), Use : unit, Idle : unit }
register mode : bits(2)
function execute(i : instruction) -> unit = match i {
  Set(m) => if m != 0b11 then mode = m,
  Use() => assert(mode != 0b11),
  Idle() => (),
}
function reset() -> unit = mode = 0b00
function step(i : instruction) -> unit = execute(i)
";

fn by_instruction(text: &str, flags: &str) -> Output {
    verify(text, &format!("{MACHINE} --instructions execute {flags}"))
}

fn broken() -> String {
    MODES.replace("if m != 0b11 then ", "")
}

#[track_caller]
fn assert_has(output: &Output, status: i32, lines: &[&str]) {
    let all = format!("{}{}", output.stdout, output.stderr);
    assert!(
        output.status == Some(status) && lines.iter().all(|it| all.contains(it)),
        "{:?}\n{all}",
        output.status
    );
}

#[test]
fn an_instruction_rests_on_what_the_others_keep() {
    assert_has(&by_instruction(MODES, ""), 0, &["proved    step/Use"]);
    assert_has(
        &by_instruction(&broken(), ""),
        1,
        &["refuted   step/Use", "proved    step/Set"],
    );
    // A result that is not asked for still breaks the invariant.
    assert_has(
        &by_instruction(&broken(), "--only step/Use"),
        1,
        &["0 proved, 1 refuted"],
    );
}

#[test]
fn an_undecided_step_leaves_what_rests_on_it_undecided() {
    let text = format!(
        "val poke = impure \"poke\" : int -> unit\n{}",
        MODES.replace("Idle() => ()", "Idle() => poke(1)")
    );
    let output = by_instruction(&text, "");
    assert_has(
        &output,
        3,
        &[
            "undecided step/Use",
            "undecided step/Idle",
            "proved    step/Set",
        ],
    );
    let place = folder(&[("splice.sail", "function poke(_) = ()")]);
    let spliced = verify_in(
        place.path(),
        &text,
        &format!("{MACHINE} --instructions execute --splice splice.sail"),
    );
    assert_has(&spliced, 0, &["proved    step/Use"]);
}

#[test]
fn a_write_beyond_a_cut_off_is_not_overlooked() {
    let late =
        "Idle() => { var n : int = 0; while n < count do n = n + 1; if n > 50 then mode = 0b11 }";
    let text = format!(
        "register count : int\n{}",
        MODES.replace("Idle() => ()", late)
    );
    assert_has(
        &by_instruction(&text, "--unroll 4"),
        3,
        &["undecided step/Use"],
    );
}

#[test]
fn a_write_in_a_long_loop_or_through_a_stored_reference_counts() {
    let looped = MODES.replace(
        "Idle() => ()",
        "Idle() => foreach (n from 0 to 9000) if n == 8000 then mode = 0b11",
    );
    let stored = MODES
        .replace("Idle() => ()", "Idle() => (*target) = 0b11")
        .replace(
            "function execute",
            "register target : register(bits(2)) = ref mode\nfunction execute",
        );
    for text in [looped, stored] {
        assert!(
            !by_instruction(&text, "")
                .stdout
                .contains("proved    step/Use"),
            "{text}"
        );
    }
}

#[test]
fn a_later_instruction_of_a_step_is_not_left_out() {
    let text = MODES.replace("= execute(i)", "= match i { Use() => (), _ => foreach (n from 0 to 1) execute(if n == 0 then i else Use()) }");
    assert_has(&by_instruction(&text, ""), 0, &["proved    step/Use"]);
    assert_has(
        &by_instruction(&text.replace("if m != 0b11 then ", ""), ""),
        1,
        &["refuted   step/Set", "refuted   step/Use"],
    );
}

#[test]
fn a_call_that_was_run_before_still_counts_as_the_first_instruction() {
    let text = "
union instruction = { Spin : unit, Rest : unit, Halt : unit }
function execute(i : instruction) -> unit = { var n : int = 0; foreach (k from 0 to 19) n = n + k }
function spin() -> unit = execute(Spin())
function reset() -> unit = ()
function step(is_twice : bool) -> unit = { if is_twice then { spin(); spin() } else spin(); assert(is_twice) }";
    assert_has(&by_instruction(text, ""), 1, &["refuted   step/Spin"]);
}

#[test]
fn an_instruction_that_fails_only_after_another_is_not_proved() {
    let text = "
enum op = {Prefix, Use, Idle}
register is_prefixed : bool
function execute(o : op) -> unit = match o { Prefix => is_prefixed = true, Use => assert(not_bool(is_prefixed)), Idle => () }
function reset() -> unit = ()
function step(o : op) -> unit = { is_prefixed = false; execute(o); if is_prefixed then execute(Use) }";
    assert_has(
        &by_instruction(text, ""),
        1,
        &[
            "refuted   step/Prefix",
            "refuted   step/Use",
            "proved    step/Idle",
        ],
    );
}

#[test]
fn a_hint_that_reads_memory_or_undefined_is_not_believed() {
    let hint = "$[invariant]\nfunction hint() -> bool = { let any : bits(2) = undefined; mode != 0b11 | any == 0b00 }";
    assert_has(
        &by_instruction(&format!("{}{hint}", broken()), ""),
        1,
        &["refuted   step/Use"],
    );
    let ill_typed = "$[invariant]\nfunction hint(n : int) -> bool = true";
    assert_has(
        &by_instruction(&format!("{MODES}{ill_typed}"), ""),
        1,
        &["error[bad-definition]"],
    );
}

#[test]
fn an_assumption_narrows_the_start_and_is_trusted() {
    let text = format!(
        "{}function is_legal() -> bool = mode != 0b11",
        MODES.replace("= mode = 0b00", "= ()")
    );
    assert_has(&by_instruction(&text, ""), 1, &["refuted   step/Use"]);
    assert_has(&by_instruction(&text, "--zeroed"), 0, &[]);
    assert_has(
        &by_instruction(&text, "--assume is_legal"),
        0,
        &["trusting the assumed `is_legal`"],
    );
    // It holds at the start, and is not taken to hold later.
    assert_has(
        &by_instruction(&text.replace("if m != 0b11 then ", ""), "--assume is_legal"),
        1,
        &[],
    );
}

#[test]
fn an_emitted_invariant_is_checked_by_each_shard() {
    let place = folder(&[]);
    let emitted = verify_in(place.path(), MODES, &format!("{MACHINE} --emit invariant"));
    assert_has(&emitted, 0, &["(mode != 0b11)"]);
    fs::write(place.path().join("invariant.sail"), emitted.stdout).unwrap();
    let flags = format!("{MACHINE} --instructions execute --invariant invariant.sail --shard 4/5");
    assert_has(
        &verify_in(place.path(), MODES, &flags),
        0,
        &["proved    step/Use", "1 proved"],
    );
    assert_has(
        &verify_in(place.path(), &broken(), &flags),
        1,
        &["refuted   step/Use"],
    );
    // The file is no splice.
    fs::write(
        place.path().join("invariant.sail"),
        "function execute(_) = ()",
    )
    .unwrap();
    assert_has(
        &verify_in(place.path(), &broken(), &flags),
        1,
        &["`execute` is no invariant"],
    );
}

#[test]
fn a_known_fault_passes_after_an_edit_and_a_new_one_does_not() {
    let (place, flags) = (
        folder(&[]),
        format!("{MACHINE} --instructions execute --accepted known.txt"),
    );
    assert_has(
        &verify_in(
            place.path(),
            &broken(),
            &format!("{flags} --update-accepted"),
        ),
        0,
        &[],
    );
    let recorded = fs::read_to_string(place.path().join("known.txt")).unwrap();
    assert!(
        recorded.ends_with("\npossible-fault step: execute: assert(mode != 0b11)\n"),
        "{recorded}"
    );
    assert_has(
        &verify_in(place.path(), &format!("\n\n{}", broken()), &flags),
        0,
        &["accepted  step/Use"],
    );
    let again = broken().replace("Idle() => ()", "Idle() => assert(mode != 0b11)");
    assert_has(
        &verify_in(place.path(), &again, &flags),
        1,
        &["refuted   step/Idle"],
    );
    assert_has(
        &verify_in(place.path(), MODES, &flags),
        0,
        &["known.txt:2 accepts a finding that is gone"],
    );
}

#[test]
fn a_manifest_has_flags_for_one_command() {
    let manifest = "args = [\"m.sail\"]\nverify = [\"--reset\", \"reset\", \"--step\", \"step\"]";
    let place = folder(&[
        ("keel.toml", manifest),
        ("m.sail", &format!("{PRELUDE}{}", broken())),
    ]);
    assert_has(&keel(place.path()).args(["check"]).run(), 0, &[]);
    assert_has(
        &keel(place.path())
            .args(["verify", "--message-format", "junit"])
            .run(),
        1,
        &["<failure type=\"reachable-fault\""],
    );
}

#[test]
fn a_reset_address_that_only_an_emulator_sets_is_left_open() {
    let text = MODES.replace("function reset() -> unit = mode = 0b00", "register PC : bits(8)\nregister entry : bits(8) = 0x00\nfunction reset() -> unit = { mode = 0b00; PC = entry }").replace("= execute(i)", "= if PC == 0x80 then execute(i)");
    assert_has(
        &by_instruction(&text, ""),
        0,
        &["unreached step/Use", "never executes an instruction"],
    );
    let with_setter = format!("{text}function set_entry(at : bits(8)) -> unit = entry = at");
    assert_has(
        &by_instruction(&with_setter, ""),
        0,
        &["proved    step/Use", "never executes an instruction"],
    );
}

#[test]
fn wrong_names_are_refused() {
    for (flags, message) in [
        ("--reset reset", "--step"),
        ("--reset reset --step stpe", "did you mean `step`"),
        ("--reset step --step step", "two functions"),
        (
            "--reset reset --step step --instructions reset",
            "has no cases",
        ),
        (
            "--reset step --step reset --instructions execute",
            "never calls `execute`",
        ),
        ("--reset reset --step step --assume reset", "`unit -> bool`"),
        ("--emit invariant", "--reset"),
    ] {
        assert_has(&verify(MODES, flags), 2, &[message]);
    }
}

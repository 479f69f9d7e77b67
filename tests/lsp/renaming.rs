//! A rename is whole, or it is refused.

use super::{Editor, PRELUDE, dinghy, position};
use crate::harness::keel;
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use serde_json::{Value, json};

const NONE: [&str; 0] = [];

impl Editor {
    fn rename(&mut self, name: &str, marked: &str, new: &str) -> Result<(), String> {
        self.rename_at(self.place(name, marked), new)
    }

    fn rename_at(&mut self, mut place: Value, new: &str) -> Result<(), String> {
        place["newName"] = new.into();
        let response = self.request("textDocument/rename", place);
        match response["error"]["message"].as_str() {
            Some(reason) => return Err(reason.to_owned()),
            None => self.apply(&response["result"]),
        }
        Ok(())
    }

    fn save_and_close_all(&mut self) {
        for (name, text) in self.texts.clone() {
            std::fs::write(self.root.join(&name), text).unwrap();
            self.close(&name);
        }
    }
}

/// Renames `old`, at the `§` in the first file, to `new`. Gives the files that still have `old`.
fn left_after(files: &[(&str, &str)], marked: &str) -> Result<Vec<String>, String> {
    let mut editor = Editor::start(files);
    editor.open(files[0].0);
    editor.rename(files[0].0, marked, "new")?;
    let has_old = |name: &&str| editor.text(&editor.uri(name).into()).contains("old");
    Ok(files
        .iter()
        .map(|it| it.0)
        .filter(has_old)
        .map(Into::into)
        .collect())
}

/// The same for one file, which holds `text` after the prelude. Gives what it then holds.
fn renamed(text: &str) -> Result<String, String> {
    let mut editor = Editor::with(&text.replace('§', ""));
    editor.rename("a.sail", text, "new")?;
    assert_eq!(editor.problems(), NONE, "{text}");
    Ok(editor.texts["a.sail"][PRELUDE.len()..].to_owned())
}

#[test]
fn renaming_spans_the_project() {
    let mut editor = dinghy();
    for name in ["prelude.sail", "state.sail", "instructions.sail"] {
        editor.open(name);
    }
    for (name, marked) in [
        ("prelude.sail", "type §word"),
        ("prelude.sail", "forall §'n"),
        ("state.sail", "register §PC"),
        ("state.sail", "§Carry"),
        ("state.sail", "bitfield §Flags"),
        ("state.sail", "overload §X"),
        ("instructions.sail", "= §Compute"),
        ("instructions.sail", "val §encoding"),
        ("instructions.sail", "{§ADD"),
        ("instructions.sail", "0b0001 @ §rd"),
    ] {
        let new = format!("{}_new", marked.split('§').nth(1).unwrap());
        assert_eq!(editor.rename(name, marked, &new), Ok(()), "{marked}");
        assert!(editor.texts[name].contains(&new));
        assert_eq!(editor.problems(), NONE, "{marked}");
    }
    assert!(editor.texts["step.sail"].contains("PC_new"));
}

#[test]
fn renaming_keeps_the_other_meaning_of_a_word() {
    let text = "struct s = { x : int }\nfunction f(x : int) -> s = struct { x }\nval g : int -> int\nfunction g(0) = 1 and g(n) = n";
    let mut editor = Editor::with(text);
    assert_eq!(editor.rename("a.sail", "f(§x", "y"), Ok(()));
    assert_eq!(editor.rename("a.sail", "§g(0", "h"), Ok(()));
    let expected = "struct s = { x : int }\nfunction f(y : int) -> s = struct { x = y }\nval h : int -> int\nfunction h(0) = 1 and h(n) = n";
    assert_eq!(editor.texts["a.sail"], format!("{PRELUDE}{expected}"));
}

#[test]
fn renaming_is_refused_where_it_would_do_harm() {
    let mut editor = Editor::with(
        "enum e = {A, B}\nlet n = num_of_e(A)\nval num_of_taken : int -> int\nregister r : int\nfunction f(x : int, y : int) -> int = { let z = 1; x + unsigned(0x1) + r }\nregister flag : bool\n$ifdef OTHER\nfunction g() -> bool = flag\n$endif\n",
    );
    for (marked, new, reason) in [
        ("§z =", "x", "already in use"),
        ("§z =", "r", "already in use"),
        ("§y :", "B", "already in use"),
        ("register §r", "z", "already in use"),
        ("§z =", "let", "not a name"),
        ("§z =", "a b", "not a name"),
        ("§unsigned", "u", "library"),
        ("§+ r", "plus", "operator"),
        ("register §flag", "g", "already in use"),
        ("§z =", "'z", "not a name"),
        ("§z =", "__LINE__", "already in use"),
        ("§num_of_e", "count", "made from the name `e`"),
        ("function §f", "num_of_e", "already in use"),
        ("enum §e", "taken", "would bring an error"),
    ] {
        let refusal = editor.rename("a.sail", marked, new).unwrap_err();
        assert!(refusal.contains(reason), "{marked}: {refusal}");
    }
}

#[test]
fn renaming_reaches_every_way_to_write_a_name() {
    for text in [
        "register §old : int\n$ifdef A\n$ifndef B\nfunction f() -> int = old\n$else\nlet r = ref old\n$endif\n$endif\n",
        "$iftarget c\nlet old = 1\n$else\nlet §old = 2\n$endif\n$ifdef B\nlet b = old\n$endif\n",
        "let old = 1\n$ifdef A\nlet a = §old\n$endif\n",
        "$ifdef A\nenum e = {§old, other}\n$endif\n$ifdef B\nval f : int -> int\nfunction f(x) = match g() { old => 1, _ => 2 }\n$endif\n",
        "$ifdef A\nmapping §old : bool <-> int = {true <-> 1, false <-> 0}\n$endif\n$ifdef B\nlet b = old_forwards(true)\n$endif\n",
        "$ifdef A\nbitfield b : bits(2) = {§old : 0}\n$endif\n$ifdef B\nfunction f(r : b) -> bits(1) = r[old]\n$endif\n",
        "$[split old]\nfunction f(§old : bool) -> bool = old\n",
        "$non_exec old\nfunction §old() -> unit = ()\n",
        "function §old() -> unit = while true do ()\n$iftarget coq\ntermination_measure old while 100\n$endif\n",
        "type §old = int\n$c_override { id = old, target = \"t\" }\n",
        "$[enum_vector old]\nenum e = {A, B}\nlet v = §old\n",
        "$[enum_number_conversions { to_enum = §old, from_enum = back }]\nenum e = {A, B}\nlet v = old(0)\n",
        "enum §old with size -> int = {A => 1, B => 2}\nlet v = (num_of_old(old_of_num(0)), old_size(A))\n",
        "let §old = 1\nenum e with size -> int = {A => old, B => 2}\n",
        "bitfield §old : bits(2) = {F : 0}\nlet v = _get_old_F(Mk_old(0b00))\n",
        "bitfield b : bits(2) = {§old : 0}\nregister r : b\nfunction f() -> b = { r[old] = r.old(); update_old([r with old = 0b1], 0b0) }\n",
        "function f(x : int) -> int = { let '§old = x; let y : int('old) = old; y }\n",
    ] {
        assert_eq!(
            renamed(text),
            Ok(text.replace('§', "").replace("old", "new"))
        );
    }
}

#[test]
fn renaming_leaves_the_same_word_where_it_means_something_else() {
    for text in [
        "let §new = 1 // old\nlet s = \"old\"\nlet c : int = config old.old\n$anchor old\n$option -c_include a/old.h\n$ifdef old\n$endif\n",
        "function §new() -> unit = ()\nval p = pure {old: \"old\"} : unit -> unit\n$[note { old = 1 }]\nlet x = 1\n",
        "let §new = 1\n$ifdef A\nfunction f(old : int) -> int = old\n$endif\n",
        "function f(§new : int) -> int = new\n$[split old]\nfunction g(old : bool) -> bool = old\n",
        "struct s = {old : int}\nlet §new = 1\nfunction f(v : bits(4)) -> bit = v[new]\n",
        "bitfield b : bits(2) = {old : 0}\nfunction f(r : b, §new : bits(1)) -> bits(1) = r[old] & new\n",
        "function f(x : int) -> int = match x { §new => new }\nenum e = {old}\n",
    ] {
        assert_eq!(
            renamed(&text.replace("new", "old")),
            Ok(text.replace('§', ""))
        );
    }
}

#[test]
fn renaming_is_refused_where_a_word_cannot_be_accounted_for() {
    for (text, reason) in [
        (
            "let §old = 1\n$[note old]\nlet x = 1\n",
            "a.sail:4, in an attribute",
        ),
        (
            "function §old() -> unit = ()\n$option --c-preserve old\n",
            "a.sail:4, in an attribute",
        ),
        (
            "let §old = 1\n$ifdef A\nlet x = old +\n$endif\n",
            "syntax error",
        ),
        (
            "function f(§old : int) -> int = { let x = (old ++); old }\n",
            "syntax error",
        ),
        (
            "function f(§old : int) -> unit = while true do ()\ntermination_measure f while old\n",
            "measure of a loop",
        ),
        (
            "enum e = {§old}\nstruct s = {f : list(e)}\nlet x : s = config x\n",
            "configuration files",
        ),
        (
            "function f(§old : int) -> int = old\n$ifdef A\nenum e = {new}\n$endif\n",
            "already in use",
        ),
        (
            "register new : int\nfunction f() -> int = { §old = 1; old }\n",
            "already in use",
        ),
    ] {
        let refusal = renamed(text).unwrap_err();
        assert!(refusal.contains(reason), "{text}: {refusal}");
    }
}

const DEFINES: (&str, &str) = ("base.sail", "let old = 1\n");
const USES: &str = "let user = old\n";

#[test]
fn renaming_reaches_the_files_that_a_variable_leaves_out() {
    let project = "variable FAST = false\nvariable ARCH = x\nm { files base.sail, if $FAST then a.sail else [],\n\
        if $ARCH == x then [] else if $ARCH != y then b.sail else c.sail }";
    let includer = "$ifdef A\n$include \"sub/d.sail\"\n$endif\n";
    let files = [
        DEFINES,
        ("m.sail_project", project),
        ("a.sail", USES),
        ("b.sail", "let b = old\n"),
        ("c.sail", includer),
        ("sub/d.sail", "let d = old\n"),
    ];
    assert_eq!(left_after(&files, "§old"), Ok(Vec::new()));
    let mut from_left_out = files;
    from_left_out.swap(0, 2);
    assert_eq!(left_after(&from_left_out, "§old"), Ok(Vec::new()));
}

#[test]
fn renaming_follows_shared_files_from_project_to_project() {
    let files = [
        DEFINES,
        ("one.sail_project", "m { files base.sail }"),
        (
            "two/two.sail_project",
            "m { files \"../base.sail\", user.sail }",
        ),
        ("two/user.sail", USES),
        ("two/keel.toml", "args = ['twin.sail', 'user.sail']"),
        ("two/twin.sail", DEFINES.1),
        ("apart/apart.sail_project", "m { files own.sail }"),
        ("apart/own.sail", DEFINES.1),
        ("scratch.sail", DEFINES.1),
    ];
    assert_eq!(
        left_after(&files, "§old").unwrap(),
        ["apart/own.sail", "scratch.sail"]
    );
    let clashing = [
        files[0],
        files[1],
        files[2],
        ("two/user.sail", "let new = 2\n"),
    ];
    assert!(
        left_after(&clashing, "§old")
            .unwrap_err()
            .contains("already in use")
    );
}

#[test]
fn renaming_is_refused_if_a_file_that_nothing_lists_may_need_the_name() {
    for (project, other) in [
        ("m { files base.sail }", USES),
        ("variable F = base.sail\nm { files $F }", DEFINES.1),
    ] {
        let files = [DEFINES, ("m.sail_project", project), ("other.sail", other)];
        let refusal = left_after(&files, "§old").unwrap_err();
        assert!(refusal.contains("other.sail:1"), "{refusal}");
    }
}

#[test]
fn renaming_is_refused_if_another_project_cannot_be_read() {
    for project in [
        "m { files \"../a/base.sail\", gone.sail, user.sail }",
        "m { files \"../a/base.sail\", user.sail",
    ] {
        let mut files = vec![
            ("a/base.sail", DEFINES.1),
            ("a/m.sail_project", "m { files base.sail }"),
            ("b/m.sail_project", project),
            ("b/user.sail", USES),
        ];
        let refusal = left_after(&files, "§old").unwrap_err();
        assert!(refusal.contains("b/user.sail:1"), "{refusal}");
        // Without a list, `b` is a model of its own.
        files[2] = ("b/own.sail", DEFINES.1);
        assert_eq!(
            left_after(&files, "§old").unwrap(),
            ["b/own.sail", "b/user.sail"]
        );
    }
}

#[test]
fn without_a_workspace_the_files_beside_the_open_one_count() {
    let mut editor = Editor::unready(&[DEFINES, ("user.sail", USES)], &[]);
    editor.ask("initialize", json!({"capabilities": super::capabilities()}));
    editor.open("base.sail");
    let refusal = editor.rename("base.sail", "§old", "new").unwrap_err();
    assert!(refusal.contains("user.sail:1"), "{refusal}");
    std::fs::write(editor.root.join("user.sail"), DEFINES.1).unwrap();
    assert_eq!(editor.rename("base.sail", "§old", "new"), Ok(()));
}

#[test]
fn renaming_edits_a_closed_file_as_it_is_now() {
    let project = ("m.sail_project", "m { files base.sail, user.sail }");
    let mut editor = Editor::start(&[DEFINES, project, ("user.sail", "let a = old  \n")]);
    editor.open("base.sail");
    editor.settle();
    // Neither its length nor its time shows the change.
    let path = editor.root.join("user.sail");
    let time = path.metadata().unwrap().modified().unwrap();
    std::fs::write(&path, "\n\nlet a = old\n").unwrap();
    std::fs::File::options()
        .write(true)
        .open(&path)
        .unwrap()
        .set_modified(time)
        .unwrap();
    assert_eq!(editor.rename("base.sail", "§old", "new"), Ok(()));
    assert_eq!(editor.texts["user.sail"], "\n\nlet a = new\n");
}

const WORKSPACE: [(&str, &str); 11] = [
    (
        "small.sail_project",
        "variable WEAK = false\nbase { files types.sail, state.sail }\ninstructions {\n  requires base\n  files decode.sail, if $WEAK then weak.sail else strong.sail\n}\n",
    ),
    (
        "large/large.sail_project",
        "all { files \"../types.sail\", \"../state.sail\", extra.sail }\n",
    ),
    (
        "proofs/proofs.sail_project",
        "proofs {\n  requires base, instructions\n  files claims.sail\n}\n",
    ),
    (
        "types.sail",
        "default Order dec\n$include <prelude.sail>\n$ifdef WIDE\ntype width : Int = 16\n$else\ntype width : Int = 8\n$endif\n\
        type word = bits(width)\n$[enum_vector modes]\nenum mode = {User, Machine}\nstruct pair = {low : word, high : word}\nstruct span = {low : int, size : int}\n\
        bitfield status : bits(2) = {Carry : 0, Zero : 1}\nval blank : forall 'len, 'len >= 0. implicit('len) -> bits('len)\nfunction blank(len) = sail_zeros(len)\n",
    ),
    (
        "state.sail",
        "register acc : word\nregister flags : status\nregister level : mode = User\n\
        function halves(low : word) -> pair = struct { low, high = acc }\nfunction get_acc() -> word = acc\nfunction set_acc(value : word) -> unit = acc = value\noverload A = {get_acc, set_acc}\n\
        $ifdef TRACE\n$include \"trace.sail\"\n$else\nfunction trace(value : word) -> unit = ()\n$endif\n",
    ),
    (
        "trace.sail",
        "function trace(value : word) -> unit = {\n  print_bits(\"value\", halves(value).low);\n  print_int(\"level\", num_of_mode(level))\n}\n",
    ),
    (
        "decode.sail",
        "scattered union instr\nunion clause instr = Jump : (word, mode)\nunion clause instr = Clear : unit\nval run : instr -> unit\nscattered function run\n\
        mapping code : mode <-> bits(1) = {User <-> 0b0, Machine <-> 0b1}\nfunction clause run Clear() = { A() = blank(); flags = Mk_status(0b00) }\n",
    ),
    (
        "strong.sail",
        "$[split target]\nfunction clause run Jump(value, target) = { level = target; trace(value); flags[Carry] = code(target) }\n",
    ),
    (
        "weak.sail",
        "function clause run Jump(value, target) = match target {\n  User => A() = halves(value).high,\n  Machine => level = code_backwards(flags[Zero]),\n}\n",
    ),
    (
        "large/extra.sail",
        "function sizes(area : span) -> int = {\n  var total : int = area.low;\n  foreach (step from 0 to 1) total = total + num_of_mode(modes[step]);\n  total + area.size\n}\n\
        $ifdef WIDE\nfunction widest() -> word = { trace(A()); [acc with 15 = bitzero] }\n$endif\n",
    ),
    (
        "proofs/claims.sail",
        "$property\nfunction clears(value : word) -> bool = { set_acc(value); run(Clear()); flags[Carry] == 0b0 & acc == blank() }\n",
    ),
];

/// Checks the configurations of [`WORKSPACE`], and counts their warnings. A member that a rename had
/// turned into a variable would show there.
fn verdicts(editor: &Editor) -> Vec<usize> {
    let calls = [
        "small.sail_project proofs/proofs.sail_project",
        "small.sail_project proofs/proofs.sail_project --variable WEAK=true -D WIDE -D TRACE",
        "small.sail_project --variable WEAK=true",
        "large/large.sail_project -D WIDE",
        "large/large.sail_project -D TRACE",
    ];
    let verdict = |call: &str| {
        let words = ["check", "--warn", "lints", "--message-format", "short"];
        let output = keel(&editor.root).args(words).args(call.split(' ')).run();
        assert_eq!(output.status, Some(0), "{call}: {}", output.stderr);
        output.stderr.lines().count()
    };
    calls.map(verdict).into()
}

#[test]
fn after_random_renames_every_configuration_still_checks() {
    const OWN: &str = "width word modes mode User Machine pair low high span size status Carry Zero blank len acc flags level \
        halves get_acc set_acc value A trace instr Jump Clear run code target sizes area total step widest clears";
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[23; 32]);
    let mut below = |bound: usize| random.next_u32() as usize % bound;
    let mut editor = Editor::start(&WORKSPACE);
    let expected = verdicts(&editor);
    let mut names: Vec<String> = OWN.split(' ').map(Into::into).collect();
    let mut refused = 0;
    for round in 0..40 {
        let file = WORKSPACE[3 + below(WORKSPACE.len() - 3)].0;
        editor.open(file);
        let text = editor.texts[file].clone();
        let words = text.split(|it: char| !it.is_alphanumeric() && it != '_');
        let starts = words
            .filter(|it| names.iter().any(|name| name == it))
            .map(|it| it.as_ptr().addr() - text.as_ptr().addr());
        let starts: Vec<_> = starts.filter(|at| !text[..*at].ends_with('"')).collect();
        let start = starts[below(starts.len())];
        // One new name in four is in use somewhere, and only then may a rename be refused.
        let is_fresh = below(4) > 0;
        let new = if is_fresh {
            format!("n{round}x")
        } else {
            names[below(names.len())].clone()
        };
        let place =
            json!({"textDocument": {"uri": editor.uri(file)}, "position": position(&text, start)});
        match editor.rename_at(place, &new) {
            Ok(()) => assert!(editor.texts[file].contains(&new)),
            Err(reason) => {
                assert!(!is_fresh, "round {round}, {file} at {start}: {reason}");
                refused += 1;
            }
        }
        names.push(new);
        editor.save_and_close_all();
        assert_eq!(verdicts(&editor), expected, "round {round}");
    }
    assert!(refused > 0);
}

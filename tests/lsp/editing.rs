//! What helps to write: completion, signatures, renaming and fixes.

use super::{Editor, PRELUDE, dinghy};
use serde_json::{Value, json};

const NONE: [&str; 0] = [];

/// The answer at the `§`, in a file that holds `marked` after the prelude.
fn ask(method: &str, marked: &str) -> Value {
    Editor::with(&marked.replace('§', "")).ask_at(method, "a.sail", marked)
}

fn completions(marked: &str) -> Vec<String> {
    let items = ask("completion", marked)["items"].clone();
    items
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["label"].as_str().unwrap().to_owned())
        .collect()
}

impl Editor {
    fn rename(&mut self, name: &str, marked: &str, new: &str) -> Result<(), String> {
        let mut place = self.place(name, marked);
        place["newName"] = new.into();
        let response = self.request("textDocument/rename", place);
        match response["error"]["message"].as_str() {
            Some(reason) => return Err(reason.to_owned()),
            None => self.apply(&response["result"]),
        }
        Ok(())
    }

    /// The actions for the first diagnostic of a file.
    fn actions(&mut self, name: &str) -> Value {
        self.settle();
        let (uri, range) = (
            self.uri(name),
            self.shown[&self.uri(name)][0]["range"].clone(),
        );
        let params =
            json!({"textDocument": {"uri": uri}, "range": range, "context": {"diagnostics": []}});
        self.ask("textDocument/codeAction", params)
    }
}

#[test]
fn completion_knows_the_scope_in_code_that_does_not_parse() {
    let head = "register zz_reg : int\nenum e = {zz_member}\nfunction f(zz_arg : int) -> int = {\n  let zz_outer = 1;\n  { let zz_gone = 2; () };\n";
    let tail = "\nregister zz_later : int\n";
    for (body, innermost) in [
        ("  if zz_arg > (zz§", vec![]),
        (
            "  match zz_arg { zz_other => 1, zz_arm => max_int(zz§, ",
            vec!["zz_arm"],
        ),
        ("  foreach (zz_i from 0 to 3) { let y = zz§", vec!["zz_i"]),
    ] {
        let expected = [innermost, vec!["zz_outer", "zz_arg", "zz_member", "zz_reg"]].concat();
        assert_eq!(
            completions(&format!("{head}{body}{tail}")),
            expected,
            "{body}"
        );
    }
}

#[test]
fn completion_suits_its_place() {
    let head = "type zz_type = int\nregister zz_reg : int\n";
    assert_eq!(completions(&format!("{head}val f : zz§")), ["zz_type"]);
    assert_eq!(completions(&format!("{head}// zz§")), NONE);
    assert_eq!(completions(&format!("{head}let s = \"zz§")), NONE);
    assert_eq!(
        completions("val f : forall 'wide. int('wide) -> int\nfunction f(x) = 'w§"),
        ["'wide"]
    );
}

#[test]
fn completion_offers_nothing_from_a_module_that_is_not_required() {
    let mut editor = Editor::start(&[
        (
            "m.sail_project",
            "a { files a.sail } b { files b.sail } c { requires a files c.sail }",
        ),
        ("a.sail", "let zz_seen = 1\nprivate let zz_private = 1\n"),
        ("b.sail", "let zz_hidden = 1\n"),
        ("c.sail", "let x = zz"),
    ]);
    editor.open("c.sail");
    let items = editor.ask_at("completion", "c.sail", "zz§")["items"].clone();
    assert_eq!(
        (items.as_array().unwrap().len(), &items[0]["label"]),
        (1, &"zz_seen".into())
    );
}

#[test]
fn signature_help_marks_the_argument_that_is_being_written() {
    let head = "val widen : forall 'n 'm, 'm >= 'n. (implicit('m), bits('n), bool) -> bits('m)\n";
    for (call, expected) in [("widen(§", "bits('n)"), ("widen((0x1, [a, b]), (§", "bool")] {
        let help = ask(
            "signatureHelp",
            &format!("{head}function f() -> unit = {{ let x = {call}"),
        );
        let signature = &help["signatures"][0];
        let label = signature["label"].as_str().unwrap();
        assert_eq!(
            label,
            "widen : forall 'n 'm, 'm >= 'n. (implicit('m), bits('n), bool) -> bits('m)"
        );
        let offsets =
            &signature["parameters"][help["activeParameter"].as_u64().unwrap() as usize]["label"];
        assert_eq!(
            &label[offsets[0].as_u64().unwrap() as usize..offsets[1].as_u64().unwrap() as usize],
            expected
        );
    }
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
        "enum e = {A, B}\nlet n = num_of_e(A)\nregister r : int\nfunction f(x : int, y : int) -> int = { let z = 1; x + unsigned(0x1) + r }\nregister flag : bool\n$ifdef OTHER\nfunction g() -> bool = flag\n$endif\n",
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
        ("register §flag", "mark", "leaves out"),
        ("enum §e", "letters", "would bring an error"),
    ] {
        let refusal = editor.rename("a.sail", marked, new).unwrap_err();
        assert!(refusal.contains(reason), "{marked}: {refusal}");
    }
}

#[test]
fn a_quick_fix_mends_its_error() {
    for (text, title, mended) in [
        (
            "register total : int\nfunction f() -> int = totl",
            "Change to `total`",
            "= total",
        ),
        (
            "let s = hex_bits_8(0x00)",
            "Add `$include <hex_bits.sail>`",
            "<prelude.sail>\n$include <hex_bits.sail>\n",
        ),
        (
            "val f : forall 'n. bits('n) -> bit\nfunction f(v) = v[7]",
            "Add `'n >= 8`",
            "forall 'n, 'n >= 8.",
        ),
        (
            "val f : forall ('n : Int), 'n > 0. bits('n) -> bit\nfunction f(v) = v[7]",
            "Add `'n >= 8`",
            "'n > 0 & 'n >= 8.",
        ),
        (
            "function f forall 'n, 'n == 1 | 'n > 9. (v : bits('n)) -> bit = v[7]",
            "Add `'n >= 8`",
            "('n == 1 | 'n > 9) & 'n >= 8.",
        ),
        (
            "function f() -> int = { var n = 0; n = 1; n }",
            "Declare it as `var n",
            "var n : ",
        ),
    ] {
        let mut editor = Editor::with(text);
        let action = editor.actions("a.sail")[0].clone();
        assert!(
            action["title"]
                .as_str()
                .is_some_and(|it| it.starts_with(title)),
            "{text}: {action}"
        );
        editor.apply(&action["edit"]);
        assert!(
            editor.texts["a.sail"].contains(mended),
            "{}",
            editor.texts["a.sail"]
        );
        assert_eq!(editor.problems(), NONE, "{text}");
    }
}

#[test]
fn a_quick_fix_adds_a_requirement_to_the_project() {
    let project = "a { files a.sail }\nb { files b.sail }\n";
    let mut editor = Editor::start(&[
        ("m.sail_project", project),
        ("a.sail", "let x = 1"),
        ("b.sail", "let y = x"),
    ]);
    editor.open("b.sail");
    let action = editor.actions("b.sail")[0].clone();
    editor.apply(&action["edit"]);
    assert_eq!(editor.problems(), NONE);
}

#[test]
fn an_action_opens_the_query_behind_a_failure() {
    let mut editor = Editor::with("function f(v : bits(8), i : range(0, 8)) -> bit = v[i]");
    let actions = editor.actions("a.sail");
    let command = actions.as_array().unwrap().last().unwrap()["command"].clone();
    editor.ask("workspace/executeCommand", command);
    assert_eq!(editor.told[0]["method"], "window/showDocument");
    let query = editor.text(&editor.told[0]["params"]["uri"]);
    assert!(
        query.contains("(check-sat)") && query.contains("v[i]"),
        "{query}"
    );
}

#[test]
fn completion_offers_the_fields_of_the_value_before_it() {
    let head = "struct s = { one : int }\nstruct t = { inner : s, two : int }\nbitfield B : bits(2) = { zz_low : 0 }\n\
        val make : unit -> vector(2, t)\nregister b : B\nfunction f(a : t) -> unit = {\n  let c = a.inner;\n";
    for (line, expected) in [
        ("if a.§", &["inner", "two"][..]),
        ("let x = max_int(1, c.§", &["one"]),
        ("make()[0].inner.o§", &["one"]),
        ("b[zz§", &["zz_low"]),
        ("b.§", &["bits"]),
    ] {
        assert_eq!(completions(&format!("{head}{line}")), expected, "{line}");
    }
}

#[test]
fn a_lens_proves_its_property() {
    let mut editor =
        Editor::with("$property\nfunction same(x : bits(8)) -> bool = x + 0x00 == x\n");
    let lenses = |editor: &mut Editor| {
        editor.ask(
            "textDocument/codeLens",
            json!({"textDocument": {"uri": editor.uri("a.sail")}}),
        )
    };
    for (addend, title, problems) in [
        ("0x00", "Proved", &[][..]),
        ("0x01", "Refuted", &["a.sail:4 refuted-property"]),
    ] {
        editor.replace("a.sail", "0x00", addend);
        let command = lenses(&mut editor)[0]["command"].clone();
        assert_eq!(command["title"], "Prove");
        editor.told.clear();
        editor.ask("workspace/executeCommand", command);
        while editor.told.is_empty() {
            editor.receive();
        }
        assert_eq!(lenses(&mut editor)[0]["command"]["title"], title);
        assert_eq!(editor.problems(), problems);
    }
    editor.replace("a.sail", "0x01", "0x02");
    assert_eq!(editor.problems(), NONE);
}

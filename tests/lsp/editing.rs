//! What helps to write: completion, signatures and fixes.

use super::Editor;
use serde_json::Value;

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

/// The first fix for `text` has a title that starts so, and leaves `mended` in a file without errors.
fn assert_mends(text: &str, title: &str, mended: &str) {
    let mut editor = Editor::with(text);
    let action = editor.actions("a.sail")[0].clone();
    let offered = action["title"].as_str().unwrap_or_default();
    assert!(offered.starts_with(title), "{text}: {action}");
    editor.apply(&action["edit"]);
    let now = &editor.texts["a.sail"];
    assert!(now.contains(mended), "{now}");
    assert_eq!(editor.problems(), NONE, "{text}");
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
        assert_mends(text, title, mended);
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
fn a_quick_fix_mends_a_slip_of_syntax() {
    for (text, title, mended) in [
        (
            "function f() -> int = {\n  let a = 1\n  a\n}",
            "Add `;`",
            "= 1;\n",
        ),
        ("enum e = {\n  A\n  B\n}", "Add `,`", "A,\n"),
        (
            "struct s = { a : int; b : int; }",
            "Change to `,`",
            "int, b : int, }",
        ),
        ("type byte = bits(8);", "Remove this `;`", "bits(8)"),
        (
            "function f(a : bool) -> int = {\n  if a then 1;\n  else 2\n}",
            "Remove this `;`",
            "1\n",
        ),
        (
            "function f(a : bool) -> bool = a && a",
            "Change to `&`",
            "a & a",
        ),
        (
            "function f(a : int) -> int = if a = 1 then 1 else 2",
            "Change to `==`",
            "a == 1",
        ),
        (
            "function f(a : bool) -> unit = if (a) { () }",
            "Add `then`",
            "(a) then {",
        ),
        ("function f() -> int { 1 }", "Add `=`", "int = {"),
        (
            "function f(a : bool) -> int = match a { _ -> 1 }",
            "Change to `=>`",
            "_ => 1",
        ),
        (
            "function f(v : bits(8)) -> bits(4) = v[3:0]",
            "Change to `..`",
            "3..0",
        ),
        (
            "function f() -> int = { abs_int(1)) }",
            "Remove this `)`",
            "(1) }",
        ),
        (
            "function f() -> int = { let a = abs_int(1; a }",
            "Add `)`",
            "(1);",
        ),
        (
            "function f(a : bool) -> unit = {\n  if a then {\n    ()\n  ;\n  ()\n}",
            "Add `}`",
            "  };",
        ),
        ("let a : bits(8) = 0XFF", "Change to `0xFF`", "0xFF"),
        ("let a = “one”", "Change to `\"`", "\"one\""),
        (
            "#include <option.sail>",
            "Change to `$include`",
            "$include <option",
        ),
        (
            "val f : int -> int\n\nf(n) = n",
            "Add `function`",
            "function f(n)",
        ),
    ] {
        assert_mends(&format!("{text}\n"), title, mended);
    }
}

#[test]
fn no_fix_is_offered_that_would_only_quiet_the_parser() {
    for body in [
        "int n = 3; ()",
        "r++; ()",
        "r 1; ()",
        "let _ = true ? 1 : 2; ()",
        "switch (r) { default : () }",
    ] {
        let mut editor = Editor::with(&format!(
            "register r : int\nfunction f() -> unit = {{ {body} }}\n"
        ));
        assert_eq!(editor.actions("a.sail"), serde_json::json!([]), "{body}");
    }
}

#[test]
fn a_quick_fix_adds_the_missing_cases() {
    let head = "enum e = {A, B, C}\nunion u = {P : unit, Q : (int, e), R : e}\n";
    for (parameter, cases, mended) in [
        (
            "e",
            "{\n  B => 1 // one\n}",
            "{\n  B => 1, // one\n  A => …,\n  C => …,\n}",
        ),
        ("e", "{ A => 1, B => 2, }", "{ A => 1, B => 2, C => … }"),
        (
            "u",
            "{\n    R(_) => 1,\n}",
            "{\n    R(_) => 1,\n    P() => …,\n    Q(_) => …,\n}",
        ),
        (
            "u",
            "{ P() => 1, Q(_, _) => 2, R(A) => 3 }",
            "{ P() => 1, Q(_, _) => 2, R(A) => 3, R(_) => … }",
        ),
        ("bits(4)", "{ 0x0 => 1 }", "{ 0x0 => 1, _ => … }"),
        (
            "(bool, bool)",
            "{ (true, _) => 1 }",
            "{ (true, _) => 1, (false, _) => … }",
        ),
    ] {
        let mut editor = Editor::with(&format!(
            "{head}function f(x : {parameter}, _y : int) -> int = match x {cases}\n"
        ));
        let action = editor.actions("a.sail")[0].clone();
        editor.apply(&action["edit"]);
        let text = editor.texts["a.sail"].replace("{ assert(false, \"TODO\"); exit() }", "…");
        assert_eq!(text.split("match x ").nth(1).unwrap().trim_end(), mended);
        assert_eq!(editor.problems(), NONE, "{cases}");
    }
}

#[test]
fn a_quick_fix_adds_the_missing_clauses_where_their_constructors_are_known() {
    let text = "scattered union u\nunion clause u = P : unit\nunion clause u = Q : int\nval run : u -> int\nscattered function run\n\
        function clause run(P()) = 1 // one…Q(_)\nunion clause u = R : unit…R()\nend u\nend run\n";
    let mut editor = Editor::with(&text.replace("…Q(_)", "").replace("…R()", ""));
    let action = editor.actions("a.sail")[0].clone();
    assert_eq!(action["title"], "Add the 2 missing clauses");
    editor.apply(&action["edit"]);
    let added = editor.texts["a.sail"].replace("\n\nfunction clause run(", "…");
    assert!(
        added
            .replace(") = { assert(false, \"TODO\"); exit() }", "")
            .ends_with(text),
        "{added}"
    );
    assert_eq!(editor.problems(), NONE);
}

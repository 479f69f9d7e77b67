//! Questions about names.

use super::{Editor, dinghy};
use serde_json::{Value, json};

impl Editor {
    fn go(&mut self, method: &str, name: &str, marked: &str) -> Vec<String> {
        let mut place = self.place(name, marked);
        place["context"] = json!({"includeDeclaration": false});
        let found = self.ask(&format!("textDocument/{method}"), place);
        self.quoted(&found)
    }

    fn hover(&mut self, marked: &str) -> String {
        let found = self.ask_at("hover", "a.sail", marked);
        found["contents"]["value"]
            .as_str()
            .unwrap_or_default()
            .replace("```sail\n", "")
            .replace("\n```", "")
    }
}

#[test]
fn a_definition_is_found_in_another_file() {
    let mut editor = dinghy();
    editor.open("instructions.sail");
    for (method, marked, expected) in [
        (
            "definition",
            "instruction <-> w§ord",
            "prelude.sail: type «word» = bits(xlen)",
        ),
        (
            "definition",
            "§flags[",
            "state.sail: register «flags» : Flags",
        ),
        ("definition", "flags[§Carry]", "state.sail: «Carry»    : 1,"),
        (
            "definition",
            "  §SUB =>",
            "instructions.sail: enum operation = {ADD, «SUB», AND, OR, XOR, SHL, SHR}",
        ),
        (
            "definition",
            "= compute§(",
            "instructions.sail: function «compute»(op, a, b) = match op {",
        ),
        (
            "declaration",
            "= compute§(",
            "instructions.sail: val «compute» : (operation, word, word) -> bits(xlen + 1)",
        ),
    ] {
        assert_eq!(editor.go(method, "instructions.sail", marked), [expected]);
    }
}

#[test]
fn a_variable_is_the_nearest_of_its_name() {
    let mut editor = Editor::with(
        "function f(x : int) -> int = {\n let x = x + 1;\n { let x = 2; () };\n foreach (i from 0 to x) { y = i; y = y };\n x }",
    );
    assert_eq!(
        editor.go("definition", "a.sail", "§x + 1"),
        ["a.sail: function f(«x» : int) -> int = {"]
    );
    assert_eq!(
        editor.go("definition", "a.sail", "§x }"),
        ["a.sail: let «x» = x + 1;"]
    );
    assert_eq!(editor.go("references", "a.sail", "§x = 2"), [""; 0]);
    assert_eq!(editor.go("references", "a.sail", "§y = i").len(), 2);
}

#[test]
fn names_are_found_in_and_around_a_body_that_has_just_been_edited() {
    let mut editor = Editor::with(
        "register r : int\nfunction f() -> int = {\n  1\n}\n\nfunction g(late : int) -> int = late + f() + r\n",
    );
    editor.settle();
    editor.replace(
        "a.sail",
        "  1",
        "  let fresh = 0x0 @ 0x1;\n  unsigned(fresh) + r",
    );
    assert_eq!(editor.hover("(§fresh)"), "fresh : bits(8)");
    assert_eq!(
        editor.go("definition", "a.sail", "§late + f"),
        ["a.sail: function g(«late» : int) -> int = late + f() + r"]
    );
    assert_eq!(
        editor.go("definition", "a.sail", "+ §f()"),
        ["a.sail: function «f»() -> int = {"]
    );
    let uses = [
        "a.sail: unsigned(fresh) + «r»",
        "a.sail: function g(late : int) -> int = late + f() + «r»",
    ];
    assert_eq!(editor.go("references", "a.sail", "register §r"), uses);
}

#[test]
fn the_library_can_be_read_and_navigated() {
    let mut editor = Editor::with("let n = unsigned(0x1)");
    let found = editor.ask_at("definition", "a.sail", "§unsigned");
    assert!(editor.quoted(&found)[0].starts_with("vector.sail: val «unsigned»"));
    let (uri, text) = (&found[0]["uri"], editor.text(&found[0]["uri"]));
    let item = json!({"uri": uri, "languageId": "sail", "version": 0, "text": text});
    editor.notify("textDocument/didOpen", json!({"textDocument": item}));
    assert_eq!(editor.problems(), [""; 0]);
    let place = json!({"textDocument": {"uri": uri}, "position": found[0]["range"]["start"], "context": {"includeDeclaration": false}});
    let uses = editor.ask("textDocument/references", place);
    assert!(
        editor
            .quoted(&uses)
            .contains(&"a.sail: let n = «unsigned»(0x1)".to_owned())
    );
}

#[test]
fn a_constructor_leads_to_its_clauses() {
    let mut editor = dinghy();
    editor.open("instructions.sail");
    for (method, marked) in [
        ("definition", "instruction = §Compute"),
        ("implementation", "execute §Compute"),
    ] {
        let clauses = editor.go(method, "instructions.sail", marked);
        let heads: Vec<_> = clauses
            .iter()
            .map(|it| it.split(' ').nth(3).unwrap())
            .collect();
        assert_eq!(heads, ["encoding", "assembly", "execute"]);
    }
}

#[test]
fn references_span_the_project_and_pass_over_comments() {
    let mut editor = dinghy();
    editor.open("state.sail");
    editor.replace("state.sail", "val cell", "// cell\nval cell");
    assert_eq!(editor.go("references", "state.sail", "val §cell").len(), 2);
    let uses = editor.go("references", "state.sail", "register §PC");
    assert!(
        ["instructions.sail", "step.sail"]
            .iter()
            .all(|file| uses.iter().any(|it| it.starts_with(file)))
    );
}

#[test]
fn hover_shows_a_declaration_and_its_comment() {
    let mut editor = Editor::with(
        "/*! The low\n    bit. */\n$[note]\nval low : forall 'n, 'n > 0. bits('n) -> bit\nfunction low(v) = v[0]\n\
         /* Not for users. */\nregister r : bits(8)\n// A pair.\nstruct pair = {\n  /*! The first. */\n  a : int,\n  b : (int, int) }\n\
         function f(p : pair) -> bit = { let _ = p.a; let _ = p.b; low(r) }",
    );
    assert_eq!(
        editor.hover("§low(r)"),
        "val low : forall 'n, 'n > 0. bits('n) -> bit\n\nThe low\nbit."
    );
    assert_eq!(editor.hover("bits(§'n)"), "forall 'n, 'n > 0");
    assert_eq!(editor.hover("low(§r)"), "register r : bits(8)");
    assert_eq!(editor.hover("p.§a;"), "pair.a : int\n\nThe first.");
    assert_eq!(editor.hover("p.§b;"), "pair.b : (int, int)");
    assert!(
        editor
            .hover("p : §pair")
            .ends_with("b : (int, int) }\n\nA pair.")
    );
    assert_eq!(editor.hover("/* §Not"), "");
}

#[test]
fn the_outline_nests_members_and_names_clauses() {
    let mut editor = dinghy();
    editor.open("instructions.sail");
    let outline = editor.ask(
        "textDocument/documentSymbol",
        json!({"textDocument": {"uri": editor.uri("instructions.sail")}}),
    );
    assert_eq!(
        (&outline[0]["name"], &outline[0]["children"][1]["name"]),
        (&"operation".into(), &"SUB".into())
    );
    assert!(
        outline
            .as_array()
            .unwrap()
            .iter()
            .any(|it| it["name"] == "execute Compute")
    );

    let found = editor.ask("workspace/symbol", json!({"query": "rdmem"}));
    let places: Value = found
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["location"].clone())
        .collect();
    assert_eq!(
        editor.quoted(&places)[0],
        "state.sail: val «read_memory» : word -> word"
    );
}

#[test]
fn hover_says_what_is_known_of_a_variable_there() {
    let mut editor = Editor::with(
        "type byte = bits(8)\nfunction f(v : byte, i : int) -> bit = {\n  let wide = v @ v;\n  var n : nat = 1; n = 2;\n\
         if 0 <= i & i < 8 then v[i] else if i > 20 then wide[i] else bitzero }",
    );
    assert_eq!(
        editor.hover("v[§i]"),
        "i : int\n\nKnown here: `0 <= i & i < 8`"
    );
    assert_eq!(editor.hover("§i : int"), "i : int");
    assert_eq!(editor.hover("§v[i]"), "v : byte\n\n`byte` is `bits(8)`.");
    assert_eq!(editor.hover("§wide ="), "wide : bits(16)");
    assert_eq!(editor.hover("§n = 2"), "n : nat");
    // This one is an error.
    assert!(editor.hover("wide[§i]").contains("i > 20"));
}

#[test]
fn an_overload_leads_to_the_member_that_was_chosen() {
    let mut editor = dinghy();
    editor.open("instructions.sail");
    editor.open("state.sail");
    for (marked, expected) in [
        ("(op, §X(ra)", "function «read_register»"),
        ("§X(rd) =", "function «write_register»"),
        ("a) §+ (0b0", "val «add_bits»"),
    ] {
        let found = editor.go("definition", "instructions.sail", marked);
        assert!(found.len() == 1 && found[0].contains(expected), "{found:?}");
    }
    let uses = editor.go("references", "state.sail", "val §write_register");
    assert!(
        uses.iter().any(|it| it.contains("«X»(rd) ="))
            && !uses.iter().any(|it| it.contains("(op, «X»")),
        "{uses:?}"
    );
}

#[test]
fn a_field_belongs_to_the_type_of_its_value() {
    let mut editor = Editor::with(
        "struct s = { x : int }\nstruct t = { x : bool }\nbitfield B : bits(2) = { x : 0 }\nregister r : t\nregister b : B\n\
         function f(a : s) -> s = { r.x = true; b[x] = 0b1; struct { x = a.x } }",
    );
    for (marked, owner) in [
        ("r.§x", "struct t"),
        ("b[§x", "bitfield B"),
        ("{ §x = a", "struct s"),
        ("a.§x", "struct s"),
    ] {
        let found = editor.go("definition", "a.sail", marked);
        assert!(
            found.len() == 1 && found[0].contains(owner),
            "{marked}: {found:?}"
        );
    }
    assert_eq!(editor.go("references", "a.sail", "s = { §x").len(), 2);
}

#[test]
fn inlay_hints_show_widths_and_implicit_arguments() {
    let head = "val zeros : forall 'n, 'n >= 0. implicit('n) -> bits('n)\nval widen : forall 'n 'm. (implicit('m), bits('n)) -> bits('m)\n";
    let body = "function f(v : bits(8)) -> bits(32) = { let w = v @ v; let n = 1; let z : bits(4) = zeros(); widen(w) }";
    let mut editor = Editor::with(&format!("{head}{body}"));
    let range = json!({"start": {"line": 4, "character": 0}, "end": {"line": 5, "character": 0}});
    let hints = editor.ask(
        "textDocument/inlayHint",
        json!({"textDocument": {"uri": editor.uri("a.sail")}, "range": range}),
    );
    let mut shown = body.to_owned();
    for hint in hints.as_array().unwrap().iter().rev() {
        let label = format!("«{}»", hint["label"].as_str().unwrap());
        shown.insert_str(
            hint["position"]["character"].as_u64().unwrap() as usize,
            &label,
        );
    }
    assert!(
        shown.ends_with(
            "{ let w«: bits(16)» = v @ v; let n = 1; let z : bits(4) = zeros(«4»); widen(«32, »w) }"
        ),
        "{shown}"
    );
}

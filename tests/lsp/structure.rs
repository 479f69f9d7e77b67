//! The shape of a file and of a program: colours, folds, highlights and calls.

use super::{Editor, offset};
use serde_json::{Value, json};

impl Editor {
    /// Each semantic token of `a.sail` after the prelude, as `text:type+modifier`.
    fn colours(&mut self) -> String {
        let data: Vec<usize> =
            serde_json::from_value(self.ask_of("semanticTokens/full", "a.sail")["data"].take())
                .unwrap();
        let (legend, text) = (
            &self.offered["semanticTokensProvider"]["legend"],
            &self.texts["a.sail"],
        );
        let (mut line, mut column, mut found) = (0, 0, Vec::new());
        for token in data.chunks(5) {
            column = token[1] + if token[0] == 0 { column } else { 0 };
            line += token[0];
            let [start, end] = [column, column + token[2]]
                .map(|it| offset(text, &json!({"line": line, "character": it})));
            let modifiers = legend["tokenModifiers"]
                .as_array()
                .unwrap()
                .iter()
                .enumerate();
            let set = modifiers
                .filter(|(bit, _)| token[4] >> bit & 1 == 1)
                .map(|it| it.1);
            let names: Vec<_> = [&legend["tokenTypes"][token[3]]]
                .into_iter()
                .chain(set)
                .map(|it| it.as_str().unwrap())
                .collect();
            found.extend((line >= 2).then(|| format!("{}:{}", &text[start..end], names.join("+"))));
        }
        found.join(" ")
    }

    fn calls(&mut self, direction: &str, item: &Value) -> (Vec<String>, Vec<Value>) {
        let calls = self.ask(
            &format!("callHierarchy/{direction}Calls"),
            json!({"item": item}),
        );
        let end = if direction == "incoming" {
            "from"
        } else {
            "to"
        };
        let shown = |it: &Value| {
            let count = it["fromRanges"].as_array().unwrap().len();
            (
                format!("{} {count}", it[end]["name"].as_str().unwrap()),
                it[end].clone(),
            )
        };
        calls.as_array().unwrap().iter().map(shown).unzip()
    }
}

#[test]
fn names_are_coloured_by_what_they_stand_for() {
    let mut editor = Editor::with(
        "enum e = {A}\nregister r : e\nfunction f(x : e) -> unit = { /* 😀 */ r = x; let y = A; f(y) }\n",
    );
    let expected = "enum:keyword e:enum+declaration A:enumMember+declaration register:keyword r:variable+declaration e:enum \
        function:keyword f:function+declaration x:parameter+declaration e:enum unit:type /* 😀 */:comment r:variable+modification x:parameter \
        let:keyword y:variable+declaration A:enumMember f:function y:variable";
    assert_eq!(editor.colours(), expected);
    editor.replace("a.sail", "r = x", "\n\n  r = x");
    assert_eq!(editor.colours(), expected);
}

#[test]
fn a_branch_that_is_left_out_is_faded() {
    let mut editor = Editor::with("$ifdef A\nlet a =\n  1\n$else\nlet b = 2\n$endif\n");
    let live =
        |name, value| format!("let:keyword {name}:variable+declaration+readonly {value}:number");
    assert_eq!(
        editor.colours(),
        format!(
            "$ifdef A:macro let a =:comment 1:comment $else:macro {} $endif:macro",
            live("b", 2)
        )
    );
    editor.replace("a.sail", "ifdef", "ifndef");
    assert_eq!(
        editor.colours(),
        format!(
            "$ifndef A:macro {} $else:macro let b = 2:comment $endif:macro",
            live("a", 1)
        )
    );
}

#[test]
fn definitions_brackets_comments_and_branches_fold() {
    let text = "$include <option.sail>\n// one\n// two\nfunction f(a : bool) -> int = {\n  if a then {\n    1\n  } else {\n    2\n  }\n}\n\
        $ifdef A\nlet x =\n  1\n$endif\nlet short = (1, 2) // one\nlet other = 3 // two\n";
    let folds = Editor::with(text).ask_of("foldingRange", "a.sail");
    let shown = |it: &Value| {
        format!(
            "{}-{}{}",
            it["startLine"],
            it["endLine"],
            it["kind"].as_str().unwrap_or("")
        )
    };
    let folds: Vec<_> = folds.as_array().unwrap().iter().map(shown).collect();
    assert_eq!(
        folds,
        [
            "1-2imports",
            "3-4comment",
            "5-10",
            "6-7",
            "8-9",
            "12-14region",
            "13-14"
        ]
    );
}

#[test]
fn highlights_tell_reads_from_writes() {
    let mut editor = Editor::with(
        "function f() -> int = {\n  var n : int = 0;\n  n = n + 1;\n  { let n = 2; () };\n  n\n}\n",
    );
    let found = editor.ask_at("documentHighlight", "a.sail", "§n + 1");
    let shown = |it: &Value| json!([it["range"]["start"]["line"], it["kind"]]);
    assert_eq!(
        Value::from_iter(found.as_array().unwrap().iter().map(shown)),
        json!([[3, 3], [4, 3], [4, 2], [6, 2]])
    );
}

#[test]
fn calls_lead_through_overloads_and_clauses() {
    let mut editor = Editor::with(
        "function of_int(x : int) -> unit = ()\nfunction of_bool(x : bool) -> unit = ()\noverload show = {of_int, of_bool}\n\
        union u = {P : int, Q : bool}\nval run : u -> unit\nfunction clause run P(n) = { show(n); of_int(n) }\nfunction clause run Q(b) = show(b)\n\
        function main() -> unit = run(P(1))\n",
    );
    let of_int = editor.ask_at("prepareCallHierarchy", "a.sail", "§show(n)")[0].clone();
    let (names, callers) = editor.calls("incoming", &of_int);
    assert_eq!(names, ["run P 2"]);
    assert_eq!(editor.calls("incoming", &callers[0]).0, ["main 1"]);
    assert_eq!(editor.calls("outgoing", &callers[0]).0, ["of_int 2"]);
    let main = editor.ask_at("prepareCallHierarchy", "a.sail", "§main")[0].clone();
    let (names, callees) = editor.calls("outgoing", &main);
    assert_eq!(names, ["run 1"]);
    assert_eq!(
        editor.calls("outgoing", &callees[0]).0,
        ["of_int 2", "of_bool 1"]
    );
    assert_eq!(
        editor.ask_at("prepareCallHierarchy", "a.sail", "show(§n)"),
        Value::Null
    );
}

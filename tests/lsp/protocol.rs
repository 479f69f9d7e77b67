//! The life of the server, and what must not end it.

use super::{Editor, dinghy, position};
use serde_json::{Value, json};

#[test]
fn the_exit_status_says_whether_there_was_a_shutdown() {
    for (shuts_down, status) in [(true, 0), (false, 1)] {
        let mut editor = Editor::with("");
        if shuts_down {
            editor.ask("shutdown", Value::Null);
            assert_eq!(
                editor.request("workspace/symbol", json!({"query": ""}))["error"]["code"],
                -32600
            );
        }
        editor.notify("exit", Value::Null);
        assert_eq!(editor.server.wait().unwrap().code(), Some(status));
    }
}

#[test]
fn the_end_of_the_input_ends_the_server() {
    let mut editor = Editor::with("");
    editor.write(b"Content-Length: 99999999999999\r\n\r\n{");
    drop(editor.server.stdin.take());
    assert_eq!(editor.server.wait().unwrap().code(), Some(1));
}

#[test]
fn nothing_is_answered_before_initialize() {
    let mut editor = Editor::unready(&[]);
    assert_eq!(
        editor.request("workspace/symbol", json!({"query": ""}))["error"]["code"],
        -32002
    );
    assert_eq!(
        editor.ask("initialize", json!({"capabilities": 3}))["serverInfo"]["name"],
        "keel"
    );
}

#[test]
fn a_bad_message_gets_an_error_and_no_more() {
    let mut editor = Editor::with("let x : bits(8) = 0x0");
    for (text, code) in [
        ("{", -32700),
        ("[1]", -32600),
        (&*"[".repeat(100_000), -32700),
    ] {
        editor.write(format!("noise\r\n\r\n{}", Editor::frame(text)).as_bytes());
        assert_eq!(editor.response(&Value::Null)["error"]["code"], code);
    }
    assert_eq!(
        editor.request("no/such", json!({}))["error"]["code"],
        -32601
    );
    assert_eq!(
        editor.request("textDocument/hover", json!({"position": 1}))["error"]["code"],
        -32602
    );
    editor.notify("textDocument/didChange", json!({"textDocument": 5}));
    editor.notify(
        "textDocument/didClose",
        json!({"textDocument": {"uri": "untitled:x"}}),
    );
    let elsewhere = json!({"textDocument": {"uri": editor.uri("b.sail")}, "position": {"line": 0, "character": 0}});
    assert_eq!(editor.ask("textDocument/hover", elsewhere), Value::Null);
    assert_eq!(editor.problems(), ["a.sail:3 width-mismatch"]);
}

#[test]
fn a_range_outside_the_text_or_inside_a_character_is_clamped() {
    let mut editor = Editor::with("// 😀");
    let change = |line, character, text: &str| {
        let position = json!({"line": line, "character": character});
        json!({"range": {"start": position, "end": position}, "text": text})
    };
    let changes = [
        change(2, 4, "x"),
        change(900, 900, "\nlet x : bits(8) = 0x0"),
    ];
    let document = json!({"uri": editor.uri("a.sail"), "version": 1});
    editor.notify(
        "textDocument/didChange",
        json!({"textDocument": document, "contentChanges": changes}),
    );
    assert_eq!(editor.problems(), ["a.sail:4 width-mismatch"]);
}

/// The first edit keeps the server busy, so that what follows waits for it together.
#[test]
fn stale_work_is_cancelled() {
    let mut editor = Editor::with("");
    editor.settle();
    let many: String = (0..3000)
        .map(|n| format!("function f{n}(x : bits(8)) -> bit = x[8]\n"))
        .collect();
    let uri = editor.uri("a.sail");
    let change = |version: i32, text: &str| {
        let params = json!({"textDocument": {"uri": uri, "version": version}, "contentChanges": [{"text": text}]});
        json!({"method": "textDocument/didChange", "params": params})
    };
    let request = |id| json!({"id": id, "method": "workspace/symbol", "params": {"query": ""}});
    let cancel = json!({"method": "$/cancelRequest", "params": {"id": "second"}});
    let messages = [
        change(1, &format!("{}{many}", super::PRELUDE)),
        request("first"),
        request("second"),
        cancel,
        change(2, ""),
    ];
    editor.write(
        messages
            .map(|it| Editor::frame(&it.to_string()))
            .concat()
            .as_bytes(),
    );
    for id in ["first", "second"] {
        let code = editor.response(&id.into())["error"]["code"].clone();
        assert!(code == -32800 || code == -32801, "{code}");
        assert_eq!(editor.listed(), [""; 0]);
    }
    assert_eq!(editor.problems(), [""; 0]);
}

#[test]
fn every_request_is_answered_at_every_kind_of_place() {
    const METHODS: [&str; 9] = [
        "hover",
        "definition",
        "declaration",
        "implementation",
        "references",
        "prepareRename",
        "signatureHelp",
        "codeAction",
        "inlayHint",
    ];
    let mut editor = dinghy();
    editor.open("instructions.sail");
    editor.replace(
        "instructions.sail",
        "let wide = compute(op, X(ra)",
        "let é = compute(op, X(ra.",
    );
    let text = editor.texts["instructions.sail"].clone();
    let places = text
        .char_indices()
        .step_by(41)
        .map(|(at, _)| position(&text, at));
    let beyond = [json!({"line": 4_000_000_000u32, "character": 4_000_000_000u32})];
    for (count, position) in places.chain(beyond).enumerate() {
        let params = json!({
            "textDocument": {"uri": editor.uri("instructions.sail")},
            "position": position,
            "range": {"start": position, "end": {"line": 0, "character": 0}},
            "context": {"includeDeclaration": true, "diagnostics": []},
        });
        for method in METHODS
            .into_iter()
            .chain((count % 3 == 0).then_some("completion"))
        {
            let mut params = params.clone();
            if method == "completion" {
                params.as_object_mut().unwrap().remove("context");
            }
            let response = editor.request(&format!("textDocument/{method}"), params);
            assert!(
                response["error"].is_null() || response["error"]["code"] == -32803,
                "{method} at {position}: {response}"
            );
        }
    }
}

//! The life of the server, and what must not end it.

use super::{Editor, PRELUDE, capabilities, dinghy, position};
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
    let mut editor = Editor::unready(&[], &[]);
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
        change(1, &format!("{}{many}", PRELUDE)),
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
    const METHODS: [&str; 13] = [
        "hover",
        "definition",
        "declaration",
        "implementation",
        "references",
        "prepareRename",
        "signatureHelp",
        "codeAction",
        "inlayHint",
        "documentHighlight",
        "prepareCallHierarchy",
        "semanticTokens/range",
        "foldingRange",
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

#[test]
fn a_plain_client_gets_plain_answers() {
    let text = format!(
        "{PRELUDE}struct s = {{ a : int }}\nregister total : int\nfunction f(idle : s) -> bool = 1\nfunction g() -> int = max_int(1, totl)\n"
    );
    let files = [("a.sail", &*text), ("keel.toml", "args = ['a.sail']")];
    let mut editor = Editor::able(&files, json!({"workspace": {"applyEdit": true}}));
    editor.open("a.sail");
    assert_eq!(editor.offered["renameProvider"], true);
    assert_eq!(editor.offered.get("semanticTokensProvider"), None);
    let hover = editor.ask_at("hover", "a.sail", "§total");
    assert_eq!(
        hover["contents"],
        json!({"kind": "plaintext", "value": "register total : int"})
    );
    let shown = Value::from(editor.shown[&editor.uri("a.sail")].clone()).to_string();
    assert!(
        shown.contains("a.sail:5: expected because of this") && shown.contains("unused-variable"),
        "{shown}"
    );
    assert!(
        !shown.contains("relatedInformation") && !shown.contains("tags"),
        "{shown}"
    );
    for list in [
        editor.ask_of("documentSymbol", "a.sail"),
        editor.ask_at("completion", "a.sail", "idle : §s")["items"].take(),
    ] {
        let kinds = list
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["kind"].as_u64().unwrap());
        assert!(kinds.max().is_some_and(|it| it <= 18), "{list}");
    }
    let signature = editor.ask_at("signatureHelp", "a.sail", "(1, §totl")["signatures"][0].take();
    assert!(
        signature["parameters"][0]["label"].is_string()
            && signature.get("activeParameter").is_none()
    );

    let mut place = editor.place("a.sail", "§total");
    place["newName"] = "sum".into();
    let edit = editor.ask("textDocument/rename", place);
    assert!(
        edit["changes"][editor.uri("a.sail")].is_array() && edit.get("documentChanges").is_none()
    );
    editor.replace("a.sail", "(idle : s) -> bool", "() -> int");
    let command = editor.actions("a.sail")[0].take();
    assert!(
        command["command"].is_string() && editor.told.is_empty(),
        "{command}"
    );
    editor.ask("workspace/executeCommand", command);
    assert_eq!(
        editor.told[0]["params"]["edit"]["changes"][editor.uri("a.sail")][0]["newText"],
        "total"
    );
}

impl Editor {
    /// Opens `text` as `uri`, and gives the URIs of the edits that rename what starts at its fifth column.
    fn uris_in_rename(&mut self, uri: &str, text: &str) -> Vec<Value> {
        let item = json!({"uri": uri, "languageId": "sail", "version": 7, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": item}));
        let params = json!({"textDocument": {"uri": uri}, "position": {"line": 0, "character": 4}, "newName": "z"});
        let edit = self.ask("textDocument/rename", params);
        let files = edit["documentChanges"].as_array().unwrap().iter();
        files.map(|it| it["textDocument"].clone()).collect()
    }
}

#[test]
fn a_document_is_called_what_the_client_calls_it() {
    let text = "let x : bool = 1\n";
    let mut editor = Editor::start(&[("[é] 100%/a.sail", text)]);
    let root = editor.root.display().to_string();
    for uri in [
        format!("file://{root}/[é] 100%/a.sail"),
        format!("file://localhost{root}/%5b%c3%a9%5d%20100%25/a.sail"),
        format!("file:{root}/[é] 100%/../[é] 100%/a.sail"),
        "untitled:Untitled-1".to_owned(),
    ] {
        assert_eq!(
            editor.uris_in_rename(&uri, text),
            [json!({"uri": uri, "version": 7})]
        );
        assert_eq!(editor.shown[&uri][0]["code"], "type-mismatch");
        editor.notify(
            "textDocument/didClose",
            json!({"textDocument": {"uri": uri}}),
        );
        editor.settle();
        assert!(editor.shown[&uri].is_empty());
    }
}

#[cfg(unix)]
#[test]
fn a_workspace_behind_a_link_keeps_its_name() {
    let files = [
        ("keel.toml", "args = ['a.sail', 'b.sail']"),
        ("a.sail", ""),
        ("b.sail", "let y = x\n"),
    ];
    let mut editor = Editor::unready(&files, &[]);
    let link = editor.home.path().join("link");
    std::os::unix::fs::symlink(&editor.root, &link).unwrap();
    let uri = |name: &str| format!("file://{}/{name}", link.display());
    editor.ask(
        "initialize",
        json!({"rootUri": uri(""), "capabilities": capabilities()}),
    );
    assert_eq!(
        editor.uris_in_rename(&uri("a.sail"), "let x = 1\n"),
        [
            json!({"uri": uri("a.sail"), "version": 7}),
            json!({"uri": uri("b.sail"), "version": null})
        ]
    );
}

#[test]
fn a_byte_order_mark_takes_a_column() {
    let mut editor = Editor::start(&[
        ("keel.toml", "args = ['a.sail']"),
        ("a.sail", "\u{FEFF}let x : bool = 1\nlet y = x\n"),
    ]);
    editor.open("a.sail");
    for _ in 0..2 {
        let found = editor.ask_at("definition", "a.sail", "= §x");
        assert!(
            editor.quoted(&found)[0].ends_with("let «x» : bool = 1"),
            "{found}"
        );
        let start = &editor.shown[&editor.uri("a.sail")][0]["range"]["start"];
        assert_eq!(*start, editor.place("a.sail", "§1")["position"]);
        let text = editor.texts["a.sail"].clone();
        editor.splice("a.sail", 0..text.len(), text.trim_start_matches('\u{FEFF}'));
    }
}

#[cfg(unix)]
#[test]
fn the_server_ends_with_the_process_of_its_client() {
    let mut client = Editor::unready(&[], &[]);
    let flag = format!("--clientProcessId={}", client.server.id());
    let mut editor = Editor::unready(&[], &["--stdio", &flag]);
    editor.ask("initialize", json!({"capabilities": {}}));
    client.server.kill().unwrap();
    client.server.wait().unwrap();
    // `wait` would close the input, which ends any server.
    let _input = editor.server.stdin.take();
    assert_eq!(editor.server.wait().unwrap().code(), Some(1));

    let mut editor = Editor::unready(&[], &[&flag]);
    editor.ask("initialize", json!({"capabilities": {}}));
    assert_eq!(editor.problems(), [""; 0]);
}

//! `keel lsp`, driven over its real transport.

mod diagnostics;
mod editing;
mod navigation;
mod proofs;
mod protocol;
mod renaming;
mod structure;

use crate::harness::{command, folder, keel};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use tempfile::TempDir;

/// It only turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(120);

const PRELUDE: &str = "default Order dec\n$include <prelude.sail>\n";

/// An editor with a folder of its own. Files are named by their paths in it.
struct Editor {
    home: TempDir,
    root: PathBuf,
    server: Child,
    messages: Receiver<Value>,
    texts: BTreeMap<String, String>,
    /// The diagnostics that stand, by URI.
    shown: BTreeMap<String, Vec<Value>>,
    /// What else the server has said or asked.
    told: Vec<Value>,
    /// The server's capabilities.
    offered: Value,
    versions: BTreeMap<String, i64>,
    counter: i64,
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

/// Those of a full editor.
fn capabilities() -> Value {
    let kinds = json!({"valueSet": Vec::from_iter(1..=26)});
    let words = |text: &'static str| Vec::from_iter(text.split(' '));
    json!({
        "textDocument": {
            "publishDiagnostics": {"relatedInformation": true, "tagSupport": {"valueSet": [1, 2]}},
            "hover": {"contentFormat": ["markdown", "plaintext"]},
            "completion": {"completionItemKind": kinds},
            "signatureHelp": {"signatureInformation": {"activeParameterSupport": true, "parameterInformation": {"labelOffsetSupport": true}}},
            "documentSymbol": {"hierarchicalDocumentSymbolSupport": true, "symbolKind": kinds},
            "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}, "isPreferredSupport": true},
            "rename": {"prepareSupport": true},
            "semanticTokens": {
                "tokenTypes": words("type struct enum enumMember typeParameter function variable parameter property keyword number string comment macro"),
                "tokenModifiers": words("declaration readonly modification"),
            },
        },
        "workspace": {"symbol": {"symbolKind": kinds}, "workspaceEdit": {"documentChanges": true}, "codeLens": {"refreshSupport": true}},
        "window": {"showDocument": {"support": true}, "workDoneProgress": true},
    })
}

fn read_message(input: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    input
        .read_line(&mut header)
        .ok()
        .filter(|count| *count > 0)?;
    let length = header.strip_prefix("Content-Length: ").expect("a header");
    let mut rest = vec![0; 2 + length.trim().parse::<usize>().unwrap()];
    input.read_exact(&mut rest).ok()?;
    Some(serde_json::from_slice(&rest).unwrap())
}

fn position(text: &str, offset: usize) -> Value {
    let mut lines = text[..offset].split('\n');
    let column = lines.next_back().unwrap().encode_utf16().count();
    json!({"line": lines.count(), "character": column})
}

fn offset(text: &str, position: &Value) -> usize {
    let [line, column] = ["line", "character"].map(|it| position[it].as_u64().unwrap() as usize);
    let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
    let units: Vec<_> = text[start..].encode_utf16().take(column).collect();
    start + String::from_utf16(&units).unwrap().len()
}

impl Editor {
    /// The server has been started, and no more.
    fn unready(files: &[(&str, &str)], flags: &[&str]) -> Self {
        let files: Vec<_> = files
            .iter()
            .map(|it| (format!("my model/{}", it.0), it.1))
            .collect();
        let home = folder(&files.iter().map(|it| (&*it.0, it.1)).collect::<Vec<_>>());
        let root = home.path().canonicalize().unwrap().join("my model");
        let mut server = command(env!("CARGO_BIN_EXE_keel"), home.path())
            .arg("lsp")
            .args(flags)
            .env("XDG_CACHE_HOME", root.with_file_name("cache"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (sender, messages) = mpsc::channel();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        std::thread::spawn(move || {
            while read_message(&mut output).is_some_and(|it| sender.send(it).is_ok()) {}
            let _ = output.read_to_end(&mut Vec::new());
        });
        Self {
            home,
            root,
            server,
            messages,
            texts: BTreeMap::new(),
            shown: BTreeMap::new(),
            told: Vec::new(),
            offered: Value::Null,
            versions: BTreeMap::new(),
            counter: 0,
        }
    }

    fn start(files: &[(&str, &str)]) -> Self {
        Self::able(files, capabilities())
    }

    fn able(files: &[(&str, &str)], capabilities: Value) -> Self {
        let mut editor = Self::unready(files, &[]);
        let params = json!({"rootUri": editor.uri(""), "capabilities": capabilities});
        editor.offered = editor.ask("initialize", params)["capabilities"].take();
        editor.notify("initialized", json!({}));
        editor
    }

    /// With `a.sail` open, which holds `text` after the prelude.
    fn with(text: &str) -> Self {
        let mut editor = Self::start(&[
            ("a.sail", &format!("{PRELUDE}{text}")),
            ("keel.toml", "args = ['a.sail']"),
        ]);
        editor.open("a.sail");
        editor
    }

    fn uri(&self, name: &str) -> String {
        format!("file://{}", self.root.join(name).display()).replace(' ', "%20")
    }

    fn path(uri: &Value) -> PathBuf {
        uri.as_str().unwrap()["file://".len()..]
            .replace("%20", " ")
            .into()
    }

    fn name(&self, uri: &Value) -> String {
        let path = Self::path(uri);
        let inside = path
            .strip_prefix(&self.root)
            .unwrap_or(path.file_name().unwrap().as_ref());
        inside.display().to_string()
    }

    fn text(&self, uri: &Value) -> String {
        let open = self.texts.get(&self.name(uri)).cloned();
        open.unwrap_or_else(|| std::fs::read_to_string(Self::path(uri)).unwrap())
    }

    fn write(&mut self, bytes: &[u8]) {
        self.server
            .stdin
            .as_mut()
            .unwrap()
            .write_all(bytes)
            .unwrap();
    }

    fn frame(message: &str) -> String {
        format!("Content-Length: {}\r\n\r\n{message}", message.len())
    }

    fn notify(&mut self, method: &str, params: Value) {
        let message = json!({"jsonrpc": "2.0", "method": method, "params": params});
        self.write(Self::frame(&message.to_string()).as_bytes());
    }

    fn receive(&mut self) -> Value {
        let message = self
            .messages
            .recv_timeout(PATIENCE)
            .expect("the server is silent");
        if message["method"] == "textDocument/publishDiagnostics" {
            let (uri, all) = (&message["params"]["uri"], &message["params"]["diagnostics"]);
            self.shown.insert(
                uri.as_str().unwrap().to_owned(),
                all.as_array().unwrap().clone(),
            );
        } else if message.get("method").is_some() {
            self.told.push(message.clone());
            if let Some(id) = message.get("id") {
                let answer = json!({"jsonrpc": "2.0", "id": id, "result": null});
                self.write(Self::frame(&answer.to_string()).as_bytes());
            }
        }
        message
    }

    fn response(&mut self, id: &Value) -> Value {
        loop {
            let message = self.receive();
            if message.get("method").is_none() && message["id"] == *id {
                return message;
            }
        }
    }

    /// The whole response.
    fn request(&mut self, method: &str, params: Value) -> Value {
        self.counter += 1;
        let message =
            json!({"jsonrpc": "2.0", "id": self.counter, "method": method, "params": params});
        self.write(Self::frame(&message.to_string()).as_bytes());
        self.response(&message["id"])
    }

    fn ask(&mut self, method: &str, params: Value) -> Value {
        let response = self.request(method, params);
        assert!(response.get("error").is_none(), "{response}");
        response["result"].clone()
    }

    /// A request is answered only after the diagnostics of all that came before it.
    fn settle(&mut self) {
        self.ask("workspace/symbol", json!({"query": "\u{1}"}));
    }

    fn open(&mut self, name: &str) {
        let text = std::fs::read_to_string(self.root.join(name)).unwrap_or_default();
        let item = json!({"uri": self.uri(name), "languageId": "sail", "version": 0, "text": text});
        self.texts.insert(name.to_owned(), text);
        self.versions.insert(name.to_owned(), 0);
        self.notify("textDocument/didOpen", json!({"textDocument": item}));
    }

    fn close(&mut self, name: &str) {
        self.texts.remove(name);
        self.notify(
            "textDocument/didClose",
            json!({"textDocument": {"uri": self.uri(name)}}),
        );
    }

    fn splice(&mut self, name: &str, range: std::ops::Range<usize>, new: &str) {
        let text = self.texts.get_mut(name).unwrap();
        let change = json!({"range": {"start": position(text, range.start), "end": position(text, range.end)}, "text": new});
        text.replace_range(range, new);
        self.counter += 1;
        self.versions.insert(name.to_owned(), self.counter);
        let document = json!({"uri": self.uri(name), "version": self.counter});
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": document, "contentChanges": [change]}),
        );
    }

    fn replace(&mut self, name: &str, old: &str, new: &str) {
        let start = self.texts[name].find(old).expect(old);
        self.splice(name, start..start + old.len(), new);
    }

    /// The place of the `§` in `marked`, which is otherwise a part of the file.
    fn place(&self, name: &str, marked: &str) -> Value {
        let text = &self.texts[name];
        let start = text.find(&marked.replace('§', "")).expect(marked);
        let position = position(text, start + marked.find('§').unwrap());
        json!({"textDocument": {"uri": self.uri(name)}, "position": position})
    }

    fn ask_at(&mut self, method: &str, name: &str, marked: &str) -> Value {
        self.ask(&format!("textDocument/{method}"), self.place(name, marked))
    }

    fn ask_of(&mut self, method: &str, name: &str) -> Value {
        let document = json!({"textDocument": {"uri": self.uri(name)}});
        self.ask(&format!("textDocument/{method}"), document)
    }

    /// The actions for the first diagnostic of a file.
    fn actions(&mut self, name: &str) -> Value {
        self.settle();
        let uri = self.uri(name);
        let range = self.shown[&uri].first().map(|it| it["range"].clone());
        let params = json!({"textDocument": {"uri": uri}, "range": range.expect(&self.texts[name]), "context": {"diagnostics": []}});
        self.ask("textDocument/codeAction", params)
    }

    /// Each diagnostic but the hints, as `file:line code`, where one without a code shows its message.
    fn listed(&self) -> Vec<String> {
        let line = |uri: &str, it: &Value| {
            let (line, what) = (
                it["range"]["start"]["line"].as_u64().unwrap() + 1,
                it.get("code").unwrap_or(&it["message"]),
            );
            format!(
                "{}:{line} {}",
                self.name(&uri.into()),
                what.as_str().unwrap()
            )
        };
        self.shown
            .iter()
            .flat_map(|(uri, all)| {
                all.iter()
                    .filter(|it| it["severity"] != 4)
                    .map(|it| line(uri, it))
            })
            .collect()
    }

    fn problems(&mut self) -> Vec<String> {
        self.settle();
        self.listed()
    }

    /// For what the server has to notice by itself.
    fn await_problems(&mut self, expected: &[&str]) {
        while self.listed() != expected {
            self.receive();
        }
    }

    /// Applies a workspace edit as unsaved changes.
    fn apply(&mut self, edit: &Value) {
        for change in edit["documentChanges"].as_array().unwrap() {
            let (name, edits) = (self.name(&change["textDocument"]["uri"]), &change["edits"]);
            let version = self.texts.contains_key(&name).then(|| self.versions[&name]);
            assert_eq!(change["textDocument"]["version"].as_i64(), version);
            if version.is_none() {
                self.open(&name);
            }
            let place = |it: &Value, end| offset(&self.texts[&name], &it["range"][end]);
            let edits = edits.as_array().unwrap().iter();
            let mut edits: Vec<_> = edits
                .map(|it| {
                    (
                        place(it, "start"),
                        place(it, "end"),
                        it["newText"].as_str().unwrap(),
                    )
                })
                .collect();
            edits.sort();
            for (start, end, text) in edits.into_iter().rev() {
                self.splice(&name, start..end, text);
            }
        }
    }

    /// Each location as its file and its line, with the range in `«»`.
    fn quoted(&self, locations: &Value) -> Vec<String> {
        let quote = |it: &Value| {
            let text = self.text(&it["uri"]);
            let [start, end] = ["start", "end"].map(|side| offset(&text, &it["range"][side]));
            let (before, after) = (
                text[..start].rsplit('\n').next().unwrap(),
                text[end..].lines().next().unwrap_or(""),
            );
            format!(
                "{}: {}«{}»{after}",
                self.name(&it["uri"]),
                before.trim_start(),
                &text[start..end]
            )
        };
        locations.as_array().unwrap().iter().map(quote).collect()
    }

    /// The diagnostics that stand are those of `keel check` on a saved copy.
    fn assert_agrees_with_check(&mut self) {
        self.settle();
        let copy = self.home.path().join("copy");
        std::fs::create_dir_all(&copy).unwrap();
        for entry in self.root.read_dir().unwrap() {
            let name = entry.unwrap().file_name().into_string().unwrap();
            std::fs::write(copy.join(&name), self.text(&self.uri(&name).into())).unwrap();
        }
        let printed = keel(&copy)
            .args(["check", "--message-format", "json"])
            .run()
            .stdout;
        let of_check = printed.lines().map(|line| {
            let it: Value = serde_json::from_str(line).unwrap();
            let (place, text) = (&it["primary"], |it: &Value| it.as_str().unwrap().to_owned());
            let list = |key: &str, prefix: &str| -> Vec<_> {
                it[key]
                    .as_array()
                    .unwrap()
                    .iter()
                    .map(|it| format!("{prefix}: {}", text(it)))
                    .collect()
            };
            let mut lines = [
                vec![text(&it["message"]), text(&place["label"])],
                list("notes", "note"),
                list("helps", "help"),
            ]
            .concat();
            lines.retain(|it| !it.is_empty());
            let severity = if it["severity"] == "error" { 1 } else { 2 };
            let related = it["secondary"]
                .as_array()
                .unwrap()
                .iter()
                .map(|it| json!([it["line"], it["label"]]));
            let file = text(&place["file"]);
            let file = file
                .trim_matches(['<', '>'])
                .rsplit('/')
                .next()
                .unwrap()
                .to_owned();
            json!([
                file,
                place["line"],
                place["column"],
                place["end_line"],
                severity,
                it["code"],
                lines.join("\n"),
                related.collect::<Value>()
            ])
        });
        let line = |position: &Value| position["line"].as_u64().unwrap() + 1;
        let of_server = self
            .shown
            .iter()
            .flat_map(|(uri, all)| all.iter().map(move |it| (Value::from(&**uri), it)));
        let of_server = of_server
            .filter(|it| it.1["severity"].as_u64() <= Some(2))
            .map(|(uri, it)| {
                let (text, range) = (self.text(&uri), &it["range"]);
                let column = text[..offset(&text, &range["start"])]
                    .rsplit('\n')
                    .next()
                    .unwrap()
                    .chars()
                    .count()
                    + 1;
                let related = it["relatedInformation"].as_array().into_iter().flatten();
                let related = related
                    .map(|it| json!([line(&it["location"]["range"]["start"]), it["message"]]));
                json!([
                    self.name(&uri),
                    line(&range["start"]),
                    column,
                    line(&range["end"]),
                    it["severity"],
                    it["code"],
                    it["message"],
                    related.collect::<Value>()
                ])
            });
        let sorted = |all: Vec<Value>| {
            let mut lines: Vec<_> = all.iter().map(Value::to_string).collect();
            lines.sort();
            lines
        };
        assert_eq!(sorted(of_server.collect()), sorted(of_check.collect()));
    }
}

/// An editor on a copy of the example ISA.
fn dinghy() -> Editor {
    let entries = crate::harness::root()
        .join("sail-examples/dinghy")
        .read_dir()
        .unwrap();
    let read = |it: std::fs::DirEntry| {
        (
            it.file_name().into_string().unwrap(),
            std::fs::read_to_string(it.path()).unwrap(),
        )
    };
    let files: Vec<_> = entries.map(|it| read(it.unwrap())).collect();
    Editor::start(&files.iter().map(|it| (&*it.0, &*it.1)).collect::<Vec<_>>())
}

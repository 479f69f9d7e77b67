// Runs the grammars in the engine that VS Code uses. Paths are relative to the extension's folder.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { createOnigScanner, createOnigString, loadWASM } from "vscode-oniguruma";
import { INITIAL, parseRawGrammar, Registry } from "vscode-textmate";

type Language = "sail" | "sail-project";

interface Token {
  text: string;
  /** The innermost one. */
  scope: string;
}

const engine = loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
const registry = new Registry({
  onigLib: engine.then(() => ({ createOnigScanner, createOnigString })),
  loadGrammar: (scope) => {
    const path = `syntaxes/${scope.replace("source.", "")}.json`;
    return Promise.resolve(parseRawGrammar(readFileSync(path, "utf8"), path));
  },
});

/** Fails if a comment, a string or an attribute is still open at the end. */
async function tokenise(language: Language, source: string): Promise<Token[]> {
  const grammar = await registry.loadGrammar(`source.${language}`);
  assert.ok(grammar);
  let state = INITIAL;
  const tokens = source.split("\n").flatMap((line) => {
    const result = grammar.tokenizeLine(line, state);
    state = result.ruleStack;
    return result.tokens.map((token) => ({
      text: line.slice(token.startIndex, token.endIndex).trim(),
      scope: token.scopes.at(-1) ?? "",
    }));
  });
  assert.equal(state.depth, 1, `something is left open in ${source.slice(0, 200)}`);
  return tokens;
}

/** A source, and the start of the scope that some of its tokens must have. */
const CASES: [Language, string, Record<string, string>][] = [
  ["sail", "function clause execute ADD(rd) = f(rd)", { function: "storage.type", clause: "storage.modifier", execute: "entity.name.function", rd: "variable.other" }],
  ["sail", "val f : forall 'n, 'n > 0. bits('n) -> unit", { f: "entity.name.function", "'n": "variable.parameter.type", bits: "support.type", "->": "keyword.operator" }],
  ["sail", "union clause ast = A : unit", { ast: "entity.name.type" }],
  ["sail", "val operator <_s : t", { operator: "keyword.other", "<_s": "keyword.operator" }],
  ["sail", "let if' = iffy + x_if + r0", { "if'": "variable.other", iffy: "variable.other", x_if: "variable.other", r0: "variable.other" }],
  ["sail", "0xFF_00 @ 0b1_0 @ 12 @ 1.5", { "0xFF_00": "constant.numeric", "0b1_0": "constant.numeric", "1.5": "constant.numeric" }],
  ["sail", "foreach (i from 0 to n) ()", { from: "keyword.control", to: "keyword.control" }],
  ["sail", "copy(from, to)", { from: "variable.other", to: "variable.other" }],
  ["sail", "/* a /* b */ if */ then", { if: "comment.block", then: "keyword.control" }],
  ["sail", "/*! doc */ x +// y", { doc: "comment.block.documentation", "+": "keyword.operator", "// y": "comment.line" }],
  ["sail", String.raw`"a\"// b" else`, { [String.raw`\"`]: "constant.character.escape", "// b": "string", else: "keyword.control" }],
  ["sail", '"""\nsay " if\n""" then', { 'say " if': "string", then: "keyword.control" }],
  ["sail", "$include <prelude.sail>\n$property", { "<prelude.sail>": "string", $property: "keyword.control.directive" }],
  ["sail", '$[wavedrom [1, "]"]] let', { "$[wavedrom": "entity.other.attribute-name", let: "storage.type" }],
  ["sail-project", "core { requires base files a/files.sail } // c", { core: "entity.name.namespace", requires: "keyword.other", "a/files.sail": "string.unquoted", "// c": "comment.line" }],
  ["sail-project", 'variable V = if $ARCH == "x" then true else false', { $ARCH: "variable.other", if: "keyword.control", x: "string", true: "constant.language" }],
];

for (const [language, source, scopes] of CASES) {
  void test(`${language}: ${JSON.stringify(source)}`, async () => {
    const tokens = await tokenise(language, source);
    for (const [text, scope] of Object.entries(scopes)) {
      const found = tokens.find((token) => token.text === text);
      assert.ok(found?.scope.startsWith(scope), `${text} is not ${scope} in ${JSON.stringify(tokens)}`);
    }
  });
}

void test("each keyword of Keel's lexer is highlighted", async () => {
  const lexer = readFileSync("../../src/sail/token.rs", "utf8");
  const words = [...lexer.matchAll(/#\[token\("([A-Za-z]\w*)"\)\]/g)].map((found) => found[1] ?? "");
  // These are names in most places, or have no use.
  const keywords = words.filter((word) => !["from", "to", "downto", "when", "import", "module"].includes(word));
  assert.ok(keywords.length > 50);
  for (const keyword of keywords) {
    const [token] = await tokenise("sail", keyword);
    assert.match(token?.scope ?? "", /^(keyword|storage|constant|support)\./, keyword);
  }
});

void test("each file of the example ISA has keywords, and leaves nothing open", async () => {
  const folder = "../../sail-examples/dinghy";
  for (const name of readdirSync(folder).filter((file) => /\.sail(_project)?$/.test(file))) {
    const language = name.endsWith(".sail") ? "sail" : "sail-project";
    const tokens = await tokenise(language, readFileSync(`${folder}/${name}`, "utf8"));
    assert.ok(tokens.some((token) => token.scope.startsWith("keyword")), name);
  }
});

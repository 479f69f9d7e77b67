"""Drives `keel lsp` as an editor would, and times its answers."""
from __future__ import annotations

import json
import re
import statistics
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# The line that opens the block of a function.
BODY = re.compile(r"^function .*= \{$")
BODIES = 20
EDITS_FOR_MEMORY = 2000


@dataclass(frozen=True)
class Responsiveness:
    """Median seconds from an edit to its diagnostics, and megabytes in use before and after many edits."""

    body: float
    other: float
    early: float
    late: float


class Editor:
    def __init__(self, keel: str, file: Path) -> None:
        self.server = subprocess.Popen([keel, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.uri, self.version = file.as_uri(), 0
        self.send({"id": 0, "method": "initialize", "params": {"rootUri": file.parent.as_uri(), "capabilities": {}}})
        self.send({"method": "textDocument/didOpen", "params": {
            "textDocument": {"uri": self.uri, "languageId": "sail", "version": 0, "text": file.read_text()}}})
        self.await_diagnostics()

    def send(self, message: dict[str, Any]) -> None:
        assert self.server.stdin
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.server.stdin.flush()

    def await_diagnostics(self) -> int:
        """Gives the number of errors in the present version."""
        assert self.server.stdout
        while True:
            length = int(self.server.stdout.readline().split()[1])
            params = json.loads(self.server.stdout.read(2 + length)).get("params", {})
            if (params.get("uri"), params.get("version")) == (self.uri, self.version):
                return sum(found["severity"] == 1 for found in params["diagnostics"])

    def edit(self, line: int, removed: int, text: str, errors: int) -> float:
        """Replaces whole lines. An answer with another number of errors ends the benchmark."""
        self.version += 1
        change = {"range": {"start": {"line": line, "character": 0}, "end": {"line": line + removed, "character": 0}}, "text": text}
        start = time.perf_counter()
        self.send({"method": "textDocument/didChange", "params": {
            "textDocument": {"uri": self.uri, "version": self.version}, "contentChanges": [change]}})
        if self.await_diagnostics() != errors:
            raise SystemExit(f"the server did not find {errors} errors after the edit {change}")
        return time.perf_counter() - start

    def type_in(self, line: int, form: str, count: int) -> list[float]:
        """Adds a line, makes it wrong and right by turns, and takes it out again."""
        times = [self.edit(line, int(n > 0), form.format(n=self.version, width=8 + n % 2), n % 2) for n in range(count - 1)]
        return [*times, self.edit(line, 1, "", 0)]

    def megabytes(self) -> float:
        return int(subprocess.run(["ps", "-o", "rss=", "-p", str(self.server.pid)], check=True, capture_output=True).stdout) / 2**10


def responsiveness(keel: str, arguments: list[str], folder: Path) -> Responsiveness:
    """Edits the file of the model that has the most functions."""
    (folder / "keel.toml").write_text(f"args = {json.dumps(arguments)}\n")
    listed = subprocess.run([keel, "check", "--list-files"], cwd=folder, check=True, capture_output=True, text=True).stdout.split()
    bodies = {folder / name: [n + 1 for n, line in enumerate((folder / name).read_text().split("\n")) if BODY.match(line)] for name in listed}
    file = max(bodies, key=lambda path: len(bodies[path]))
    lines = bodies[file][::max(1, len(bodies[file]) // BODIES)][:BODIES]

    editor = Editor(keel, file.resolve())
    statement = "let typed_{n} : bits({width}) = 0x00;\n"
    other = editor.type_in(len(file.read_text().split("\n")) - 1, statement.replace(";", ""), 10)
    body = [seconds for line in lines for seconds in editor.type_in(line, statement, 10)]
    early = editor.megabytes()
    for line in lines:
        editor.type_in(line, statement, EDITS_FOR_MEMORY // len(lines))
    late = editor.megabytes()
    editor.server.kill()
    editor.server.wait()
    return Responsiveness(statistics.median(body), statistics.median(other), early, late)

"""`keel verify` and `keel diff` on public models."""
from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
PLATFORM = HERE.parent / "sail-examples" / "riscv" / "platform.sail"
# The release 0.13 of sail-riscv.
RISCV_COMMIT = "75a7a4b73dd6c9e7f8e9a8854724062b175fc576"
LINE = re.compile(r"^(proved|refuted|undecided|possible|unreached|same|differs|signature) +\S", re.MULTILINE)


@dataclass(frozen=True)
class Report:
    seconds: float
    # None if it was stopped.
    status: int | None
    verdicts: Counter[str]


def report(command: list[str], folder: Path, limit: float | None = None) -> Report:
    """Unlike a check, these commands may well end with a status other than 0."""
    start = time.perf_counter()
    try:
        done = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False, timeout=limit)
    except subprocess.TimeoutExpired:
        return Report(time.perf_counter() - start, None, Counter())
    return Report(time.perf_counter() - start, done.returncode, Counter(LINE.findall(done.stdout)))


def git(clone: Path, *words: str) -> str:
    return subprocess.run(["git", "-C", str(clone), *words], check=True, capture_output=True, text=True).stdout


def check_out(clone: Path, commit: str, folder: Path) -> Path:
    """Gives the model's folder in a private clone, which borrows the objects."""
    tree = folder / "tree"
    if not tree.exists():
        git(folder, "clone", "--quiet", "--shared", "--no-checkout", str(clone.resolve()), "tree")
        git(tree, "sparse-checkout", "set", "model")
    git(tree, "checkout", "--quiet", commit)
    return tree / "model"


def riscv_flags(config: Path) -> list[str]:
    return ["--jobs", "2", "--config", str(config.resolve()), "--splice", str(PLATFORM)]


def sweep(keel: str, model: Path, config: Path) -> Report:
    project = [str(model / "riscv.sail_project"), str(HERE / "sweep" / "sweep.sail_project")]
    return report([keel, "verify", "--split", "--only", "no_fault", *riscv_flags(config), *project], model)


def machine(keel: str, model: Path, config: Path, limit: float) -> Report:
    names = ["--reset", "reset", "--step", "try_step", "--instructions", "execute", "--zeroed"]
    return report([keel, "verify", *names, *riscv_flags(config), "riscv.sail_project"], model, limit)


def riscv_diff(keel: str, model: Path, base: str, limit: float) -> Report:
    return report([keel, "diff", "--jobs", "2", "--base", base, "riscv.sail_project"], model, limit)


def review(keel: str, model: Path) -> tuple[Report, float]:
    """A commit against its parent, as a pull request's job runs it. Gives the peak megabytes too."""
    command = [keel, "diff", "--jobs", "2", "--base", "HEAD~", "--entry", "try_step", "--budget", "60", "riscv.sail_project"]
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=model, stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        output.seek(0)
        found = Report(seconds, process.returncode, Counter(LINE.findall(output.read())))
    # Linux counts in kibibytes, and macOS in bytes.
    return found, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def latest_commits(clone: Path, count: int) -> list[str]:
    return git(clone, "log", "--format=%H", f"-{count}", RISCV_COMMIT, "--", "model").split()


def arm_load(keel: str, arguments: list[str], folder: Path) -> Report:
    return report([keel, "verify", *arguments, str(HERE / "arm_load.sail"), "--only", "ldr_reads_memory"], folder)


def arm_diff(keel: str, arguments: list[str], folder: Path) -> Report:
    """Against a copy in which one small function, which much else calls, is written another way."""
    old = folder / "old"
    old.mkdir()
    for file in folder.glob("*.sail"):
        shutil.copy(file, old)
    text = (old / "v8_base.sail").read_text()
    call = "IsFeatureImplemented(FEAT_RME))"
    (old / "v8_base.sail").write_text(text.replace(f"return({call}", f"return(not_bool(not_bool({call}))", 1))
    return report([keel, "diff", "--jobs", "2", "--base-dir", "old", *arguments], folder)

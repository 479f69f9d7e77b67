"""Runs one command and reports its wall time and peak memory."""
from __future__ import annotations

import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


def measure(command: list[str], folder: Path) -> Cost:
    """A failing command ends the benchmark, since its time would mean nothing."""
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != 0:
            output.seek(0)
            sys.exit(f"{command[0]} failed in {folder}:\n{output.read()[-2000:].decode(errors='replace')}")
    # Linux counts in kibibytes, and macOS in bytes.
    return Cost(seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))


def medians(commands: list[list[str]], folder: Path, runs: int) -> list[Cost]:
    """The commands take turns, so that a slow spell of the machine falls on all of them."""
    rounds = [[measure(command, folder) for command in commands] for _ in range(runs)]
    return [Cost(statistics.median(cost.seconds for cost in costs), statistics.median(cost.megabytes for cost in costs)) for costs in zip(*rounds, strict=True)]


def median(command: list[str], folder: Path, runs: int) -> Cost:
    return medians([command], folder, runs)[0]

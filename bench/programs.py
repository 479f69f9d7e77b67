"""`keel run` on the riscv-tests, and Sail's C back end as its peer."""
from __future__ import annotations

import re
import resource
import shutil
import subprocess
from pathlib import Path

from proofs import RISCV_COMMIT, git

KIT = Path(__file__).resolve().parent.parent / "sail-examples/riscv"
# The riscv-tests, by their authors, as sail-riscv 0.6 shipped them.
PROGRAMS = "9454e6e85afbae871a71ec3dfd203f5809c4d243:test/riscv-tests"
WITH_PAGING = "rv64u[im]-v-*.elf"


def unpack(clone: Path, folder: Path, *tree: str) -> None:
    archive = folder / "tree.tar"
    git(clone, "archive", "--output", str(archive), *tree)
    shutil.unpack_archive(archive, folder)


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def steps_a_second(keel: str, clone: Path, folder: Path) -> float:
    """Of the tests with paging, through the kit and with start-up included. One that fails ends the benchmark."""
    unpack(clone, folder, RISCV_COMMIT, "model", "config")
    unpack(clone, folder, PROGRAMS)
    shutil.copytree(KIT, folder / "keel")
    subprocess.run([folder / "keel/configure"], check=True, stdout=subprocess.DEVNULL)
    command = [keel, "run", "keel", "keel/harness.sail_project", "--jobs", "1", "--entry", "run_elf", "--elf"]
    start, steps = processor_seconds(), 0
    for program in sorted(folder.glob(WITH_PAGING)):
        done = subprocess.run([*command, program.name], cwd=folder, check=True, stdout=subprocess.PIPE, text=True)
        steps += int(re.findall(r"passed in (\d+) steps", done.stdout)[0])
    return steps / (processor_seconds() - start)


def compile_with_sail(file: Path) -> Path | None:
    """Gives the program that Sail's C back end makes of a file, or None without `sail` and `cc`."""
    if not (shutil.which("sail") and shutil.which("cc")):
        return None
    library = Path(subprocess.check_output(["sail", "--dir"], text=True).strip(), "lib")
    program = file.with_suffix("")
    steps: list[list[str | Path]] = [["sail", "-c", "-O", file, "-o", program],
                                     ["cc", "-O2", "-I", library, file.with_suffix(".c"), *library.glob("*.c"), "-lgmp", "-lz", "-o", program]]
    is_built = all(subprocess.run(it, cwd=file.parent, check=False).returncode == 0 for it in steps)
    return program if is_built else None

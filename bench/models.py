"""The public models: where each comes from, and what Keel must reach on it."""
from __future__ import annotations

import subprocess
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Targets:
    """How many times faster than Sail, and the greatest share of its memory."""

    cold: float
    warm: float
    memory: float


@dataclass(frozen=True)
class Model:
    name: str
    clone: str
    commit: str
    makefile: str
    # The Makefile's own list of files, and the folder that they lie in.
    files: str
    folder: str
    flags: tuple[str, ...]
    targets: Targets
    left_out: tuple[str, ...] = ()

    def unpack(self, clones: Path, into: Path) -> list[str]:
        """Copies the pinned commit out of the clone, and gives the arguments that check it."""
        git = ["git", "-C", str(clones / self.clone)]
        listed = subprocess.run([*git, "show", f"{self.commit}:{self.makefile}"], check=True, capture_output=True).stdout
        tree = subprocess.run([*git, "ls-tree", "--name-only", f"{self.commit}:{self.folder}"], check=True, capture_output=True, text=True)
        for name in tree.stdout.splitlines():
            if name.endswith(".sail") and name not in self.left_out:
                with open(into / name, "wb") as file:
                    subprocess.run([*git, "show", f"{self.commit}:{self.folder}/{name}"], check=True, stdout=file)
        asked = listed + f"\nkeel-files:\n\t@echo {self.files}\n".encode()
        make = subprocess.run(["make", "-s", "-f", "-", "keel-files", "SAIL_DIR=."], input=asked, cwd=into, check=True, capture_output=True)
        names = [Path(path).name for path in make.stdout.decode().splitlines()[-1].split()]
        return [*self.flags, *(name for name in names if name not in self.left_out)]


# What the Arm model builds on its system-register files is left out with them.
ARM_SYSTEM_REGISTERS = ("sysregs_autogen.sail", "sysregs.sail", "reset.sail", "fetch.sail", "map_clauses.sail", "event_clauses.sail")

MODELS: list[Model] = [
    Model("riscv-0.6", "sail-riscv", "9454e6e85afb", "Makefile.old", "$(SAIL_SRCS) main.sail", "model",
          ("--strict-var",), Targets(100, 15, 1 / 2)),
    Model("x86", "sail-x86-from-acl2", "0c6c023dccc7", "model/Makefile", "$(ALL_SAILS)", "model",
          (), Targets(40, 15, 1 / 2)),
    Model("morello", "sail-morello", "2305f656ff84", "Makefile", "$(ALL_SAILS)", "src",
          ("--non-lexical-flow", "--no-warn"), Targets(40, 15, 1 / 2)),
    Model("arm-9.4", "sail-arm", "9db0df2f25dc", "arm-v9.4-a/Makefile", "$(SAIL_SRCS)", "arm-v9.4-a/src",
          ("--no-warn",), Targets(200, 100, 1 / 4), ARM_SYSTEM_REGISTERS),
]

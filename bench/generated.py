"""Specifications of any size, each growing in one way."""
from __future__ import annotations

from typing import Callable

PRELUDE = "default Order dec\n$include <prelude.sail>\n"


def definitions(count: int) -> str:
    return "".join(
        f"register r{n} : bits(32)\n"
        f"val f{n} : forall 'n, 'n >= 8. (bits('n), range(0, 7)) -> bit\n"
        f"function f{n}(v, i) = {{ r{n} = r{n} + {n}; v[i] }}\n"
        for n in range(count))


def clauses(count: int) -> str:
    heads = ("scattered union insn\nval encoding : insn <-> bits(32)\nscattered mapping encoding\n"
             "val execute : insn -> bits(8)\nscattered function execute\n")
    return heads + "".join(
        f"union clause insn = I{n} : (bits(4), bits(8))\n"
        f"mapping clause encoding = I{n}(a, b) <-> 0x{n:05X} @ a @ b\n"
        f"function clause execute I{n}(a, b) = b + (a @ a)\n"
        for n in range(count)) + "end insn\nend encoding\nend execute\n"


def operands(count: int) -> str:
    tests = " |\n  ".join(f"(v[{n % 8}] == bitone & unsigned(v) != {n})" for n in range(count))
    return f"register step : range(0, 3)\nfunction any(v : bits(8)) -> bool =\n  {tests}\n" \
           f"function sum() -> nat = {' + '.join(['step'] * count)}\n"


def statements(count: int) -> str:
    lines = "".join(f"  let i{n} = unsigned(v[2 .. 0]);\n  v[i{n}] = v[7 - i{n}];\n" for n in range(count))
    return f"function shuffle(start : bits(8)) -> bits(8) = {{\n  var v = start;\n{lines}  v\n}}\n"


def arms(count: int) -> str:
    lines = "".join(f"  0x{n:05X} @ low : bits(4) => unsigned(low) + {n},\n" for n in range(count))
    return f"function decode(word : bits(24)) -> nat = match word {{\n{lines}  _ => 0,\n}}\n"


# Each shape, and its smaller size. The larger is ten times that.
SHAPES: list[tuple[Callable[[int], str], int]] = [
    (definitions, 2000), (clauses, 2000), (operands, 2000), (statements, 2000), (arms, 2000),
]


def xorshift(rounds: int) -> str:
    return ("function main() -> unit = {\n  var x : bits(64) = 0x0123456789ABCDEF;\n"
            f"  foreach (i from 1 to {rounds}) {{\n"
            "    x = xor_vec(x, sail_shiftleft(x, 13));\n    x = xor_vec(x, sail_shiftright(x, 7));\n"
            "    x = xor_vec(x, sail_shiftleft(x, 17))\n  };\n  print_bits(\"\", x)\n}\n")

"""Run each function of the SoftFloat splice under Keel, and compare it with Berkeley SoftFloat."""
from __future__ import annotations

import argparse
import random
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import softfloatpy as sf

SPLICE = Path(__file__).resolve().parent.parent / "sail-examples/riscv/softfloat.sail"
# The bits of the exponent and of the fraction.
FLOATS = {"f16": (5, 10), "bf16": (8, 7), "f32": (8, 23), "f64": (11, 52)}
CLASSES = {"f16": "Float16", "f32": "Float32", "f64": "Float64", "i32": "Int32", "ui32": "UInt32", "i64": "Int64", "ui64": "UInt64"}
PRELUDE = """default Order dec
$include <prelude.sail>
$include <generic_equality.sail>
overload not = {not_bool}
val sub_vec_int = pure "sub_bits_int" : forall 'n. (bits('n), int) -> bits('n)
overload operator - = {sub_vec_int, sub_bits}
val zeros : forall 'n, 'n >= 0. implicit('n) -> bits('n)
function zeros(n) = sail_zeros(n)
val zero_extend : forall 'n 'm, 'm >= 'n. (implicit('m), bits('n)) -> bits('m)
function zero_extend(m, x) = sail_zero_extend(x, m)
"""


def width(kind: str) -> int:
    return 1 if kind == "bool" else int(kind[-2:])


@dataclass(frozen=True)
class Function:
    name: str
    # Its name in Berkeley SoftFloat.
    reference: str
    operands: list[str]
    result: str

    @staticmethod
    def named(name: str) -> Function:
        kind, operation = re.findall(r"riscv_([a-z]+\d\d)(\w+)", name)[0]
        reference = f"{kind}_" + re.sub(r"(?<=[a-z])(?=[A-Z])", "_", operation).lower()
        if operation.startswith("To"):
            return Function(name, reference, [kind], operation[2:].lower())
        if operation[:2] in ("Lt", "Le", "Eq"):
            return Function(name, reference, [kind, kind], "bool")
        return Function(name, reference, {"MulAdd": [kind] * 3, "Sqrt": [kind], "roundToInt": [kind, "bool"]}.get(operation, [kind, kind]), kind)

    def sail(self, cases: list[tuple[int, list[int]]]) -> str:
        """Its `val`, and a test that prints the flags and the result of each case."""
        types = ["bool" if it == "bool" else f"bits({width(it)})" for it in [*self.operands, self.result]]
        has_mode = self.result != "bool"
        lines = [f'val {self.name} = pure "none" : ({", ".join(["bits(3)"] * has_mode + types[:-1])}) -> (bits(5), {types[-1]})',
                 f"function show_{self.name}(label : string, (flags, x) : (bits(5), {types[-1]})) -> unit =",
                 f'  print_bits(label, flags @ {"x" if has_mode else "(if x then 0b1 else 0b0)"})',
                 "$[test]", f"function test_{self.name}() -> unit = {{"]
        for mode, values in cases:
            literals = [str(bool(it)).lower() if kind == "bool" else f"0x{it:0{width(kind) // 4}X}" for kind, it in zip(self.operands, values, strict=True)]
            lines.append(f"  show_{self.name}(\"= \", {self.name}({', '.join([f'0b{mode:03b}'] * has_mode + literals)}));")
        return "\n".join([*lines, "}\n"])

    def expected(self, mode: int, values: list[int]) -> int:
        arguments = [bool(it) if kind == "bool" else getattr(sf, CLASSES[kind]).from_bytes(it.to_bytes(width(kind) // 8, "big"))
                     for kind, it in zip(self.operands, values, strict=True)]
        is_integer = "i" in self.result
        if is_integer or "bool" in self.operands:
            arguments[1:] = [sf.RoundingMode(mode), *(arguments[1:] or [True])]
        sf.set_rounding_mode(sf.RoundingMode(mode))
        sf.set_exception_flags(0)
        answer = getattr(sf, self.reference)(*arguments)
        flags, bits = sf.get_exception_flags(), width(self.result)
        result = int(answer) if self.result == "bool" else int.from_bytes(answer.to_bytes(), "big")
        # SoftFloat leaves these three to the architecture: the NaN, an integer that is out of range, and 0 * infinity + NaN.
        if self.result in FLOATS and magnitude(self.result, result) > infinity(self.result):
            result = infinity(self.result) | 1 << FLOATS[self.result][1] - 1
        if is_integer and flags & sf.ExceptionFlag.INVALID:
            kind, value = self.operands[0], values[0]
            is_below = value >> width(kind) - 1 and magnitude(kind, value) <= infinity(kind)
            result = ((0 if is_below else -1) + (0 if self.result[0] == "u" else 1 << bits - 1)) % (1 << bits)
        if len(values) == 3 and {magnitude(self.result, it) for it in values[:2]} == {0, infinity(self.result)}:
            flags |= sf.ExceptionFlag.INVALID
        return flags << bits | result


def infinity(kind: str) -> int:
    exponent, fraction = FLOATS[kind]
    return (1 << exponent) - 1 << fraction


def magnitude(kind: str, value: int) -> int:
    return value % (1 << width(kind) - 1)


def digits(dice: random.Random, count: int) -> int:
    """Runs of zeros and of ones make ties and carries."""
    run = (1 << dice.randint(0, count)) - (1 << dice.randint(0, count))
    return dice.choice([0, 0, -1, run, ~run, run ^ 1, dice.getrandbits(count), dice.getrandbits(count)]) % (1 << count)


def draw(dice: random.Random, kind: str, earlier: list[int]) -> int:
    if kind not in FLOATS:
        return digits(dice, width(kind))
    exponent, fraction = FLOATS[kind]
    top, sign = (1 << exponent) - 1, dice.getrandbits(1) << exponent + fraction
    # Near the ends of each narrower format and of the integers, and near the first operand.
    near = [top // 2 + it for it in (0, 0, 10, 31, 63, 15, -14, -24, 127, -126, -149)] + [it >> fraction & top for it in earlier[:1] * 4]
    field = dice.choice([0, 0, 1, top - 1, top, top, dice.randint(0, top), *(it + dice.randint(-1, 1) for it in near)])
    return sign | min(max(field, 0), top) << fraction | digits(dice, fraction)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("keel")
    parser.add_argument("--cases", type=int, default=400, help="for each function")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--splice", type=Path, default=SPLICE)
    options = parser.parse_args()
    sf.set_tininess_mode(sf.TininessMode.AFTER_ROUNDING)
    dice, text = random.Random(options.seed), PRELUDE
    expected: list[tuple[str, int]] = []
    for function in map(Function.named, re.findall(r"^function (riscv_\w+)", options.splice.read_text(), re.MULTILINE)):
        cases = []
        for _ in range(options.cases):
            mode = dice.randrange(5)
            values: list[int] = []
            for kind in function.operands:
                values.append(draw(dice, kind, values))
            cases.append((mode, values))
            expected.append((f"{function.name}, mode {mode}, of {', '.join(map(hex, values))}", function.expected(mode, values)))
        text += function.sail(cases)
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "cases.sail")
        program.write_text(text)
        done = subprocess.run([options.keel, "run", "--tests", "--splice", options.splice, program], capture_output=True, text=True, check=False)
    found = [int(it, 0) for it in re.findall(r"^= (\w+)", done.stdout, re.MULTILINE)]
    if done.returncode != 0 or not found or len(found) != len(expected):
        sys.exit(f"Keel did not run every case:\n{done.stderr[:4000]}")
    wrong = [f"{case}: {own:#x}, not {right:#x}" for (case, right), own in zip(expected, found, strict=True) if own != right]
    print(*wrong[:20], f"softfloat: {len(found) - len(wrong)} passed, {len(wrong)} failed", sep="\n")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())

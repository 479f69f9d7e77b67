// flags: diff --base-dir entry_hides --entry step
default Order dec
$include <prelude.sail>

register R : bits(4)
union instr = { Set : bits(4), Bump : bits(4), Illegal : unit }

function decode(w : bits(8)) -> instr = match w {
  0x0 @ v : bits(4) => Set(v),
  0x1 @ v : bits(4) => Bump(v),
  _ => Illegal(),
}
function bump(v : bits(4)) -> unit = R = v + 1
function execute(i : instr) -> unit = match i {
  Set(v) => R = v,
  Bump(v) => if v != 0x0 then bump(v),
  Illegal() => (),
}
function step(w : bits(8)) -> unit = execute(decode(w))
function debug() -> int = 2

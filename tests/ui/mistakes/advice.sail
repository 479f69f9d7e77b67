// flags: --strict-var
default Order dec
$include <prelude.sail>

bitfield Status : bits(8) = { Mode : 1 .. 0 }
struct pair = { a : int, b : int }
enum op = {Add, Sub}
register counter : bits(8)

function narrow(v : bits(4)) -> bits(8) = v //~ error[width-mismatch]
function wide(v : bits(16)) -> bits(8) = v //~ error[width-mismatch]
function dot(s : Status) -> bits(2) = s.Mode //~ error[unknown-name]
function square(p : pair) -> int = p[a] //~ error[unknown-name]
function masked(v : bits(8), mask : bits(8)) -> bool = v & mask == 0x00 //~ error[no-overload]
function bracketed(v : bits(8), mask : bits(8)) -> bool = v & (mask == 0x00) //~ error[no-overload]
function reversed(v : bits(8)) -> bits(4) = v[0 .. 3] //~ error[unproved-constraint]
function below(v : bits(8)) -> bool = v * counter == v //~ error[no-overload]
function reset() -> unit = { countr = 0x00; } //~ error[bad-assignment]
function case() -> bits(8) = Counter //~ error[unknown-name]

mapping code : op <-> bits(1) = { Add <-> 0b0, Sbu <-> 0b1 } //~ error[bad-pattern]

function step() -> range(0, 7) = {
  var at : range(0, 7) = 0;
  if at < 7 then at = at + 1; //~ error[unproved-constraint]
  at
}

// flags: --sail-version 0.19
default Order dec
$include <prelude.sail>

bitfield Ctrl : bits(8) = { MODE : 1 .. 0, IRQ : 7 }
struct pair = { a : int, b : int }

function field(c : Ctrl) -> Ctrl = [c with MODE = 0b01, IRQ = 0b1, MODE = 0b10] //~ warning[duplicate]
function member(p : pair) -> pair = { p with a = 1, a = 2 } //~ warning[duplicate]
function apart(c : Ctrl) -> Ctrl = [c with MODE = 0b01, IRQ = 0b1]

register cycles : int = 0
function cycles() -> int = 1 //~ warning[duplicate]

// flags: diff --base-dir paired_by_name
default Order dec
$include <prelude.sail>
$include <generic_equality.sail>

struct pair = { high : int, extra : bool, low : int }
function kept(p : pair) -> int = p.low
function swapped(p : pair) -> int = p.high //~ error[changed-behaviour]
enum level = {New, B, A}
register current : level
function is_a() -> bool = current != B
bitfield Control : bits(4) = { ON : 0 }
register control : Control
register counter : int
function is_on() -> bits(1) = { counter = counter + 1; control[ON] }

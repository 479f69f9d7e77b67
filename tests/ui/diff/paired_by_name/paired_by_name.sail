default Order dec
$include <prelude.sail>
$include <generic_equality.sail>

struct pair = { low : int, high : int }
function kept(p : pair) -> int = p.low
function swapped(p : pair) -> int = p.low
enum level = {A, B}
register current : level
function is_a() -> bool = current == A
register control : bits(4)
function is_on() -> bits(1) = control[0 .. 0]

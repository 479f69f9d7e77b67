default Order dec
$include <prelude.sail>

register R : int
function next() -> unit = R = R + 1
function first() -> int = { let x : int = R; next(); x }
function second() -> int = { let x = R; next(); x }

default Order dec
$include <prelude.sail>

function declared() -> int(1) = { x = 1; x }
function unscoped(c : bool) -> unit = if c then x = 1 //~ error[bad-assignment]

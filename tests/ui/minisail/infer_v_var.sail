// A variable keeps its identity, not only its refinement.
default Order dec
$include <prelude.sail>

function same(x : int) -> int(0) = x - x
function different(x : int, y : int) -> int(0) = x - y //~ error[unproved-constraint]

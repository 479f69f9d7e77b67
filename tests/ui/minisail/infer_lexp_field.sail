default Order dec
$include <prelude.sail>

struct inner = { count : nat }
struct outer = { part : inner }
register state : outer
function reset() -> unit = state.part.count = 0
function negative() -> unit = state.part.count = negate(1) //~ error[unproved-constraint]

// An index that can be one too large.

default Order dec

$include <prelude.sail>

register pending : bits(8)

val is_pending : range(0, 8) -> bool
function is_pending(slot) = pending[slot] == bitone //~ error[unproved-constraint]

default Order dec
$include <prelude.sail>

function flag(flags : bits(8), slot : range(0, 8)) -> bit = flags[slot] //~ error[unproved-constraint]
function reversed(flags : bits(8)) -> bits(3) = flags[1 .. 3] //~ error[unproved-constraint]
function guarded(flags : bits(8), at : int) -> bit = if at <= 7 then flags[at] else bitzero //~ error[unproved-constraint]
function not_a_vector(n : int) -> bit = n[0] //~ error[no-overload]

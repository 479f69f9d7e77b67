default Order dec
$include <prelude.sail>

union slot = { Taken : range(0, 7), Free : unit }
function last() -> slot = Taken(7)
function past() -> slot = Taken(8) //~ error[unproved-constraint]

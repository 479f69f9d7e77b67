default Order dec
$include <prelude.sail>

function fits() -> unit = { var x : range(0, 3) = 3; x = 0 }
function over() -> unit = { var x : range(0, 3) = 4; x = 0 } //~ error[unproved-constraint]

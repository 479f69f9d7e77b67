default Order dec
$include <prelude.sail>

val nine : unit -> int
function nine() = 9
let fine : range(0, 9) = 9
let wrong : range(0, 7) = fine //~ error[unproved-constraint]

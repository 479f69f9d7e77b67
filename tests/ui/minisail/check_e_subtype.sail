default Order dec
$include <prelude.sail>

function upwards(x : nat) -> int = x
function downwards(x : int) -> nat = x //~ error[unproved-constraint]

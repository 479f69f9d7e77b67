default Order dec
$include <prelude.sail>

function narrower() -> nat = { var x : int = 0; x : nat = 1; x }
function wider() -> int = { var x : nat = 0; x : int = 1; x } //~ error[unproved-constraint]

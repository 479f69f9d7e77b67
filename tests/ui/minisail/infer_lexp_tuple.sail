default Order dec
$include <prelude.sail>

function swap() -> unit = { var a : nat = 0; var b : nat = 1; (a, b) = (b, a) }
function mixed() -> unit = { var a : nat = 0; var b : int = 1; (a, b) = (b, a) } //~ error[unproved-constraint]

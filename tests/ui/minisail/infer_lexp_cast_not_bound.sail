default Order dec
$include <prelude.sail>

function both() -> int = { var (a : int, b : nat) = (1, 2); a = negate(1); a + b }
function negative() -> int = { var (a : int, b : nat) = (1, 2); b = negate(1); a + b } //~ error[unproved-constraint]

default Order dec
$include <prelude.sail>

function both() -> nat = { (a, b) = (1, 2); a + b }
function half() -> nat = { var a : nat = 0; (a, b) = (1, 2); a } //~ error[bad-assignment]

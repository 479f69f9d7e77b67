default Order dec
$include <prelude.sail>

function alias(x : nat) -> nat = match x { y => y }
function twice(p : (int, int)) -> int = match p { (y, y) => y } //~ error[duplicate]

default Order dec
$include <prelude.sail>

function any(x : int) -> int = match x { _ => x }
function nothing_learned(x : int) -> nat = match x { _ => x } //~ error[unproved-constraint]

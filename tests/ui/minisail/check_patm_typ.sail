// Subtyping runs from the value to the annotation.
default Order dec
$include <prelude.sail>

function wider(x : nat) -> int = match x { y : int => y }
function narrower(x : int) -> nat = match x { y : nat => y } //~ error[unproved-constraint]

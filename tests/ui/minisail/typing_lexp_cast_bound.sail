// A narrowing survives neither a branch nor a loop.
default Order dec
$include <prelude.sail>

function narrowed() -> nat = { var x : int = 0; x : nat = 1; x }
function branch(c : bool) -> nat = { var x : int = 0; if c then { x : nat = 1 }; x } //~ error[unproved-constraint]
function looped(c : bool) -> nat = { var x : int = 0; while c do { x : nat = 1 }; x } //~ error[unproved-constraint]
function widened_again(c : bool) -> nat = { var x : int = 0; x : nat = 1; while c do { x = negate(1) }; x } //~ error[unproved-constraint]

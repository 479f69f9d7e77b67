// The guard is a fact in its own arm only.
default Order dec
$include <prelude.sail>

function own(x : int) -> nat = match x { n if n >= 0 => n, _ => 0 }
function next(x : int) -> nat = match x { n if n >= 0 => 0, n => n } //~ error[unproved-constraint]

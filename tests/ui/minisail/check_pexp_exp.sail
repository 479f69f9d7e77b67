default Order dec
$include <prelude.sail>

function each(x : option(nat)) -> nat = match x { Some(n) => n, None() => 0 }
function leaked(x : option(nat)) -> nat = match x { Some(n) => n, None() => n } //~ error[unknown-name]

default Order dec
$include <prelude.sail>

union slot = { Taken : nat }
function inside(s : slot) -> nat = match s { Taken(n) => n }
function foreign(s : option(nat)) -> nat = match s { Taken(n) => n, _ => 0 } //~ error[type-mismatch]

default Order dec
$include <prelude.sail>

function known(x : int) -> int(3) = match x { 3 => x, _ => 3 }
function unknown(x : int) -> int(3) = match x { 4 => x, _ => 3 } //~ error[unproved-constraint]

default Order dec
$include <prelude.sail>

function each(b : bool) -> range(0, 1) = match b { true => 1, false => 0 }
function one_off(b : bool) -> range(0, 1) = match b { true => 2, false => 0 } //~ error[unproved-constraint]

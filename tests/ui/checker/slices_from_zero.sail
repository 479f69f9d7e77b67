default Order dec
$include <prelude.sail>

function whole(v : bits(4)) -> bits(4) = match v { x[1 .. 0] @ x[3 .. 2] => x }
function shifted(v : bits(4)) -> bits(4) = match v { x[2 .. 1] @ x[4 .. 3] => x } //~ error[bad-pattern]

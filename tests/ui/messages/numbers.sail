default Order dec
$include <prelude.sail>

function wide(v : bits(64)) -> nat = signed(v) //~ error[unproved-constraint]
val middle : forall 'b, 'b > 0. bits(8 * 'b) -> bits(8)
function middle(v) = v[length(v) - 1 .. 0] //~ error[width-mismatch]

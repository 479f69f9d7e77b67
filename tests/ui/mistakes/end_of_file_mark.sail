default Order dec
$include <prelude.sail>

function widen(x : bits(4)) -> bits(8) = {  x } //~ error[syntax] error[width-mismatch]

// In Sail 0.20 a bit is a bitvector of width 1.
default Order dec
$include <prelude.sail>

function zero() -> bits(1) = bitzero
function wide() -> bits(2) = bitzero //~ error[width-mismatch]

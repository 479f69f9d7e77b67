default Order dec
$include <prelude.sail>

val extend : forall 'n, 'n <= 8. (bool, bits('n)) -> bits(8)
val store : (bits(16), bits(8), bool) -> unit

function shapes(b : bits(4)) -> bits(8) = extend(b, true) //~ error[type-mismatch]
function widths(address : bits(16), byte : bits(8)) -> unit = store(byte, address, true) //~ error[width-mismatch]

// No other order would help here.
function neither(b : bits(4)) -> bits(8) = extend(b, b) //~ error[type-mismatch]

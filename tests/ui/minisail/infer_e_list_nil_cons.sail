default Order dec
$include <prelude.sail>

val same : forall 'n. (bits('n), bits('n)) -> unit
function equal() -> unit = same(0x0, 0xF)
function unequal() -> unit = same(0x0, 0xFF) //~ error[width-mismatch]

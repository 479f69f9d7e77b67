default Order dec
$include <prelude.sail>

val bytes : forall 'n. bits(8 * 'n) -> int('n)
function whole(v : bits(24)) -> int(3) = bytes(v)
function ragged(v : bits(25)) -> int = bytes(v) //~ error[width-mismatch]
val log : forall 'n. bits(2 ^ 'n) -> int('n)
function power(v : bits(32)) -> int(5) = log(v)
function no_power(v : bits(33)) -> int = log(v) //~ error[width-mismatch]
function too_many() -> int = bytes(0x00, 0x00) //~ error[argument-count]

// flags: --sail-version 0.19
default Order dec
$include <prelude.sail>

val cast bit_of_bool : bool -> bit
function flag() -> bit = true //~ error[type-mismatch]

// Dinghy: a 16-bit load/store machine with eight registers. This file has its words and helpers.

default Order dec

$include <prelude.sail>
$include <mapping.sail>
$include <hex_bits.sail>

type xlen : Int = 16
type word = bits(xlen)

// The width of the result comes from the context, and must not be less than that of `value`.
val zero_extend : forall 'n 'm, 'm >= 'n. (implicit('m), bits('n)) -> bits('m)
function zero_extend(width, value) = sail_zero_extend(value, width)

val sign_extend : forall 'n 'm, 'm >= 'n. (implicit('m), bits('n)) -> bits('m)
function sign_extend(width, value) = sail_sign_extend(value, width)

val as_bit : bool -> bits(1)
function as_bit(condition) = if condition then 0b1 else 0b0

overload operator - = {sub_bits}

// Recognises a zero of either sign.
$ifndef _FLOAT_ZERO
$define _FLOAT_ZERO

$include <float/common.sail>

val float_is_zero : fp_bits -> bool

function float_is_zero(number) = is_all_zeros(sail_shiftleft(number, 1))

$endif

// The sign bit, which zeros and NaNs have too.
$ifndef _FLOAT_SIGN
$define _FLOAT_SIGN

$include <float/common.sail>

val float_is_positive : fp_bits -> bool
val float_is_negative : fp_bits -> bool

function float_is_positive(number) = is_highest_zero(number)
function float_is_negative(number) = is_highest_one(number)

$endif

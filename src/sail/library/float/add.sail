// Addition, in the current rounding mode.
$ifndef _FLOAT_ADD
$define _FLOAT_ADD

$sail_internal

$include <float/common.sail>
$include <float/nan.sail>
$include <float/arith_internal.sail>

val float_add : forall 'w, 'w in {16, 32, 64, 128}. (bits('w), bits('w)) -> (bits('w), fp_exception_flags)
function float_add(a, b) = sum#(a, b)

$endif

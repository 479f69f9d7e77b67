// Addition, in the current rounding mode.
$ifndef _FLOAT_ADD
$define _FLOAT_ADD

$sail_internal

$include <float/common.sail>
$include <float/nan.sail>
$include <float/arith_internal.sail>

val float_add : forall 'n, 'n in {16, 32, 64, 128}. (bits('n), bits('n)) -> (bits('n), fp_exception_flags)
function float_add(a, b) = sum#(a, b)

$endif

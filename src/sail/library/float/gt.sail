// `a > b`. Any NaN makes it false; any NaN raises the invalid flag.
$ifndef _FLOAT_GT
$define _FLOAT_GT

$sail_internal

$include <float/common.sail>
$include <float/nan.sail>
$include <float/arith_internal.sail>

$ifdef KEEL_SAIL_0_20
val float_is_gt : forall 'n, 'n in {16, 32, 64, 128}. (bits('n), bits('n)) -> (bool, fp_exception_flags)
$else
val float_is_gt : fp_bits_x2 -> fp_bool_and_flags
$endif

function float_is_gt(a, b) = signalling_comparison#(a, b, gt_int(rank#(a), rank#(b)))

$endif

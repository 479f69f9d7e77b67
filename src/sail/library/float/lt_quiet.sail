// `a < b`. Any NaN makes it false; only a signalling NaN raises the invalid flag.
$ifndef _FLOAT_LT_QUIET
$define _FLOAT_LT_QUIET

$sail_internal

$include <float/common.sail>
$include <float/nan.sail>
$include <float/arith_internal.sail>

$ifdef KEEL_SAIL_0_20
val float_is_lt_quiet : forall 'n, 'n in {16, 32, 64, 128}. (bits('n), bits('n)) -> (bool, fp_exception_flags)
$else
val float_is_lt_quiet : fp_bits_x2 -> fp_bool_and_flags
$endif

function float_is_lt_quiet(a, b) = quiet_comparison#(a, b, lt_int(rank#(a), rank#(b)))

$endif

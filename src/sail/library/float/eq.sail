// `a == b`. Any NaN makes it false; only a signalling NaN raises the invalid flag.
$ifndef _FLOAT_EQ
$define _FLOAT_EQ

$sail_internal

$include <float/common.sail>
$include <float/nan.sail>
$include <float/arith_internal.sail>

$ifdef KEEL_SAIL_0_20
val float_is_eq : forall 'n, 'n in {16, 32, 64, 128}. (bits('n), bits('n)) -> (bool, fp_exception_flags)
$else
val float_is_eq : fp_bits_x2 -> fp_bool_and_flags
$endif

function float_is_eq(a, b) = quiet_comparison#(a, b, eq_int(rank#(a), rank#(b)))

$endif

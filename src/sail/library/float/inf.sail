// Recognises an infinity of either sign.
$ifndef _FLOAT_INF
$define _FLOAT_INF

$include <float/common.sail>

val float_is_inf : fp_bits -> bool

function float_is_inf(number) = {
  let fields = float_decompose(number);
  and_bool_no_flow(is_all_ones(fields.exp), is_all_zeros(fields.mantissa))
}

$endif

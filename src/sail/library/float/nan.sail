// Recognises NaNs. The top bit of the mantissa is set in a quiet one, and clear in a signalling one.
$ifndef _FLOAT_NAN
$define _FLOAT_NAN

$include <float/common.sail>

val float_is_nan : fp_bits -> bool
val float_is_qnan : fp_bits -> bool
val float_is_snan : fp_bits -> bool

function float_is_nan(number) = {
  let fields = float_decompose(number);
  if is_all_zeros(fields.mantissa) then false else is_all_ones(fields.exp)
}

function float_is_qnan(number) = {
  let fields = float_decompose(number);
  and_bool_no_flow(is_all_ones(fields.exp), is_highest_one(fields.mantissa))
}

function float_is_snan(number) = if float_is_qnan(number) then false else float_is_nan(number)

$endif

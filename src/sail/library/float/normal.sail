// Tells apart the two kinds of finite number other than zero.
$ifndef _FLOAT_NORMAL
$define _FLOAT_NORMAL

$include <float/common.sail>

$ifdef KEEL_SAIL_0_20
val float_is_subnormal : fp_bits -> bool
function float_is_subnormal(number) = {
  let fields = float_decompose(number);
  if is_all_zeros(fields.mantissa) then false else is_all_zeros(fields.exp)
}
$else
val float_is_denormal : fp_bits -> bool
function float_is_denormal(number) = {
  let fields = float_decompose(number);
  if is_all_zeros(fields.mantissa) then false else is_all_zeros(fields.exp)
}
$endif

val float_is_normal : fp_bits -> bool
function float_is_normal(number) = {
  let fields = float_decompose(number);
  if is_all_zeros(fields.exp) then false else not_bool(is_all_ones(fields.exp))
}

$endif

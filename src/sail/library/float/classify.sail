// The ten classes of IEEE 754.
$ifndef _FLOAT_CLASSIFY
$define _FLOAT_CLASSIFY

$include <float/common.sail>
$include <float/nan.sail>
$include <float/zero.sail>
$include <float/normal.sail>
$include <float/inf.sail>
$include <float/sign.sail>

enum float_class = {
  float_class_negative_inf, float_class_negative_normal, float_class_negative_subnormal, float_class_negative_zero,
  float_class_positive_zero, float_class_positive_subnormal, float_class_positive_normal, float_class_positive_inf,
  float_class_snan, float_class_qnan,
}

val float_classify : fp_bits -> float_class
function float_classify(number) =
  if float_is_nan(number) then {
    if float_is_qnan(number) then float_class_qnan else float_class_snan
  } else if float_is_negative(number) then {
    if float_is_normal(number) then float_class_negative_normal
    else if float_is_inf(number) then float_class_negative_inf
    else if float_is_zero(number) then float_class_negative_zero
    else float_class_negative_subnormal
  } else {
    if float_is_normal(number) then float_class_positive_normal
    else if float_is_inf(number) then float_class_positive_inf
    else if float_is_zero(number) then float_class_positive_zero
    else float_class_positive_subnormal
  }

$endif

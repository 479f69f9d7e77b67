// The rounding mode that arithmetic uses.
$ifndef _FLOAT_ROUNDING
$define _FLOAT_ROUNDING

$include <float/common.sail>

function float_get_rounding() -> fp_rounding_modes = fp_rounding_global
function float_set_rounding(mode : fp_rounding_modes) -> unit = fp_rounding_global = mode

$endif

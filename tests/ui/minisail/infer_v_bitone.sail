// flags: --sail-version 0.19
default Order dec
$include <prelude.sail>

function one() -> bit = bitone
function wide() -> bits(1) = bitone //~ error[type-mismatch]

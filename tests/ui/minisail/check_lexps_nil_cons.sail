default Order dec
$include <prelude.sail>

function two() -> int = { var (a, b) = (1, 2); a + b }
function three() -> int = { var (a, b, c) = (1, 2); a + b } //~ error[type-mismatch]

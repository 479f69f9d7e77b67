default Order dec
$include <prelude.sail>

function no() -> bool(false) = false
function yes() -> bool(true) = false //~ error[type-mismatch]

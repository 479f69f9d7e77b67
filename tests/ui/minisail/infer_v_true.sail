default Order dec
$include <prelude.sail>

function yes() -> bool(true) = true
function no() -> bool(false) = true //~ error[type-mismatch]

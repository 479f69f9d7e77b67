default Order dec
$include <prelude.sail>

function annotated() -> range(0, 7) = { let x : range(0, 7) = 3; x }
function forgotten() -> int(3) = { let x : range(0, 7) = 3; x } //~ error[unproved-constraint]

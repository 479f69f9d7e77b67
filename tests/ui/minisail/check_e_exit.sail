default Order dec
$include <prelude.sail>

function stop() -> bits(8) = exit()
function with_value() -> bits(8) = exit(1) //~ error[type-mismatch]

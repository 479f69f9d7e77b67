default Order dec
$include <prelude.sail>

function small() -> range(0, 3) = 3
function large() -> range(0, 3) = 4 //~ error[unproved-constraint]

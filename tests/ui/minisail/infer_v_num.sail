default Order dec
$include <prelude.sail>

function three() -> int(3) = 3
function four() -> int(4) = 3 //~ error[unproved-constraint]

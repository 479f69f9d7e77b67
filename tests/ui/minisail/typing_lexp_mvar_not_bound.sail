default Order dec
$include <prelude.sail>

function same() -> unit = { var x = 0; x = 0 }
function other() -> unit = { var x = 0; x = 1 } //~ error[unproved-constraint]

default Order dec
$include <prelude.sail>

register level : range(0, 3)
function top() -> unit = level = 3
function over() -> unit = level = 4 //~ error[unproved-constraint]

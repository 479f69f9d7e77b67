default Order dec
$include <prelude.sail>

function within(x : range(1, 7)) -> range(0, 7) = x
function beyond(x : range(1, 8)) -> range(0, 7) = x //~ error[unproved-constraint]

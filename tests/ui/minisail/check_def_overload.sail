default Order dec
$include <prelude.sail>

function of_int(x : int) -> int = x
overload size = {of_int}
overload size = {of_nothing} //~ error[unknown-name]

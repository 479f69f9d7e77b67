default Order dec
$include <prelude.sail>

function forget(x : {8, 16}) -> int = x
function invent(x : int) -> {8, 16} = x //~ error[unproved-constraint]

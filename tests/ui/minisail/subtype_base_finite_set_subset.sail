default Order dec
$include <prelude.sail>

function widen(x : {8, 16}) -> {8, 16, 32} = x
function narrow(x : {8, 16, 32}) -> {8, 16} = x //~ error[unproved-constraint]

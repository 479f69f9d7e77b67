default Order dec
$include <prelude.sail>

let width = 8
function byte(v : bits(8)) -> bit = v[width - 1]
function past(v : bits(8)) -> bit = v[width] //~ error[unproved-constraint]

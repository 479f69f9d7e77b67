default Order dec
$include <prelude.sail>

type xlen : Int
constraint xlen in {32, 64}
type plen : Int
constraint plen <= xlen + 2

function top(v : bits(xlen)) -> bit = v[40] //~ error[unproved-constraint]

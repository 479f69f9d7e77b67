default Order dec
$include <prelude.sail>

type xlen : Int
function unknown(v : bits(xlen)) -> bit = v[31] //~ error[unproved-constraint]
constraint xlen in {32, 64}
function known(v : bits(xlen)) -> bit = v[31]
constraint xlen == 16 //~ error[bad-definition]

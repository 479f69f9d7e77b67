default Order dec
$include <prelude.sail>

val low : forall 'n, 'n >= 4. bits('n) -> bits(4)
function wide() -> bits(4) = low(0xF)
function narrow() -> bits(4) = low(0b111) //~ error[unproved-constraint]

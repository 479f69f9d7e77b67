// The length is the sum of the operands' lengths, not of their values.
default Order dec
$include <prelude.sail>

function joined() -> bits(6) = 0b11 @ 0xF
function summed() -> bits(18) = 0b11 @ 0xF //~ error[width-mismatch]

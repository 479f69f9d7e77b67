default Order dec
$include <prelude.sail>

function byte() -> bits(8) = { let x = 0xFF; x }
function nibble() -> bits(4) = { let x = 0xFF; x } //~ error[width-mismatch]

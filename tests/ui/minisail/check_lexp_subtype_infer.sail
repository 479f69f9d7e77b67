default Order dec
$include <prelude.sail>

function inside() -> unit = { var v = 0x00; v[7 .. 4] = 0xF }
function too_wide() -> unit = { var v = 0x00; v[7 .. 4] = 0b11111 } //~ error[width-mismatch]
function outside() -> unit = { var v = 0x00; v[8 .. 5] = 0xF } //~ error[unproved-constraint]

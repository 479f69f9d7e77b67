default Order dec
$include <prelude.sail>

function set() -> unit = { var v : bits(4) = 0x0; v[3] = bitone }
function fixed() -> unit = { let v : bits(4) = 0x0; v[3] = bitone } //~ error[bad-assignment]

// flags: --no-lexp-bounds-check
default Order dec
$include <prelude.sail>

function write(i : int) -> unit = { var v = 0x00; v[i] = bitone }
function read(i : int, v : bits(8)) -> bit = v[i] //~ error[unproved-constraint]

default Order dec
$include <prelude.sail>

function split(x : bits(3)) -> unit = { var a = 0b0; var b = 0b00; a @ b = x }
function short(x : bits(4)) -> unit = { var a = 0b0; var b = 0b00; a @ b = x } //~ error[width-mismatch]

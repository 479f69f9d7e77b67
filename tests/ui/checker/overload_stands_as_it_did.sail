default Order dec
$include <prelude.sail>

function of_int(x : int) -> int = x
function of_string(x : string) -> int = 0
overload size = {of_int}
function early() -> int = size("text") //~ error[type-mismatch]
overload size = {of_string}
function late() -> int = size("text")

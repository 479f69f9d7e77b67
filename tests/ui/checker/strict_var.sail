// flags: --strict-var
default Order dec
$include <prelude.sail>

function declared() -> int = { var x : int = 1; x = 2; x }
function undeclared() -> int = { x : int = 1; x } //~ error[bad-assignment]

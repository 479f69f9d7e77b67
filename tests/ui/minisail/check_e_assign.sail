default Order dec
$include <prelude.sail>

function fresh() -> int = { var x : int = 1; x = 2; x }
function again() -> int = { var x : int = 1; var x : int = 2; x } //~ error[bad-assignment]

default Order dec
$include <prelude.sail>

function nothing() -> unit = ()
function something() -> int = () //~ error[type-mismatch]

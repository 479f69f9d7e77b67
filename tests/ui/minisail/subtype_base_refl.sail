default Order dec
$include <prelude.sail>

function same(x : string) -> string = x
function other(x : string) -> int = x //~ error[type-mismatch]

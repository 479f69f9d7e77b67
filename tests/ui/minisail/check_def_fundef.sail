default Order dec
$include <prelude.sail>

function count(n : int) -> nat = if n <= 0 then 0 else count(n - 1) + 1
val byte : unit -> bits(8)
function byte() -> bits(4) = 0x0 //~ error[type-mismatch]

default Order dec
$include <prelude.sail>

function both(c : bool) -> bits(4) = if c then 0x1 else undefined
function settled() -> bits(4) = undefined
function shared() -> bool = { let a : bits(4) = undefined; let b : bits(4) = undefined; a == b }

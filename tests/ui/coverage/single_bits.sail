// flags: --sail-version 0.19
default Order dec
$include <prelude.sail>

function both(b : bit) -> int = match b {bitzero => 0, bitone => 1}
function one(b : bit) -> int = match b {bitzero => 0} //~ warning[incomplete-match]
function two(x : bits(2)) -> int = match x {[bitone, _] => 0, [_, bitzero] => 1} //~ warning[incomplete-match]

default Order dec
$include <prelude.sail>

function small(x : range(0, 3)) -> int(1) = 1
function other(x : nat) -> int(2) = 2
overload pick = {small, other}
function first() -> int(1) = { let r = pick(3); r }
function second() -> int(2) = { let r = pick(4); r }
function not_second() -> int(2) = { let r = pick(3); r } //~ error[unproved-constraint]
function neither() -> int = pick("three") //~ error[no-overload]

default Order dec
$include <prelude.sail>

function longer(x : int) -> int = x
function wider(x : bits(4)) -> bool = true
function disjoint(x : range(0, 3)) -> int = 0
function narrower(x : range(0, 9)) -> bool = x < 10
function renamed forall 'n 'm, 'n in {4, 8} & 'm in {4, 8}. (a : bits('n), b : bits('m)) -> int = 'n - 'm

// flags: diff --base-dir signatures
// status: 3
default Order dec
$include <prelude.sail>

function longer(x : int, _ : int) -> int = x //~ warning[undecided]
function wider(x : bits(8)) -> bool = true //~ warning[undecided]
function disjoint(x : range(4, 7)) -> int = 1 //~ warning[undecided]
function narrower(x : range(0, 7)) -> bool = x < 8
function renamed forall 'm 'n, 'n in {4, 8} & 'm in {4, 8}. (a : bits('m), b : bits('n)) -> int = length(a) - length(b)

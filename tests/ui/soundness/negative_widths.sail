default Order dec
$include <prelude.sail>

register byte : bits(8)
register nothing : bits(-1) //~ warning[unproved-assumption]

function some(n : nat) -> int = unsigned(get_slice_int(n, 0, 0))
function any(n : int) -> int = unsigned(get_slice_int(n, 0, 0)) //~ warning[unproved-assumption]

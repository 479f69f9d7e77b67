default Order dec
$include <prelude.sail>

register byte : bits(8)
register nothing : bits(-1) //~ warning[unproved-assumption]

function some(n : nat) -> int = unsigned(get_slice_int(n, 0, 0))
function any(n : int) -> int = unsigned(get_slice_int(n, 0, 0)) //~ warning[unproved-assumption]

function like forall 'n 'm, 'n >= 0. (n : int('n), m : int('m), v : vector('n, bits('m))) -> vector('n, bits('m)) = undefined

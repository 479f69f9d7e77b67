default Order dec
$include <prelude.sail>
$include <generic_equality.sail>

let limit : int = 8
function by_constant(x : int) -> bool = x < limit
bitfield status : bits(8) = { READY : 0 }
function by_layout(s : status) -> bits(1) = s[READY]
enum mode = {User, Machine}
function by_position(m : mode) -> int = num_of_mode(m)
function by_name(m : mode) -> bool = m == User

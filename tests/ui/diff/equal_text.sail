// flags: diff --base-dir equal_text
default Order dec
$include <prelude.sail>
$include <generic_equality.sail>

let limit : int = 9 //~ error[changed-behaviour]
function by_constant(x : int) -> bool = x < limit
bitfield status : bits(8) = { READY : 1 }
function by_layout(s : status) -> bits(1) = s[READY] //~ error[changed-behaviour]
enum mode = {Machine, User} //~ error[changed-behaviour]
function by_position(m : mode) -> int = num_of_mode(m)
function by_name(m : mode) -> bool = m == User

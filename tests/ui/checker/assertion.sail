default Order dec
$include <prelude.sail>

function after(i : int, v : bits(8)) -> bit = { assert(0 <= i & i < 8); v[i] }
function before(i : int, v : bits(8)) -> bit = { let b = v[i]; assert(0 <= i & i < 8); b } //~ error[unproved-constraint]
function in_a_branch(c : bool, i : nat, v : bits(8)) -> bit = { if c then assert(i < 8); v[i] } //~ error[unproved-constraint]

// The condition is a fact throughout its branch, not only for the result.
default Order dec
$include <prelude.sail>

function inside(i : nat, v : bits(8)) -> unit = if i < 8 then { let _b = v[i]; () }
function other(i : nat, v : bits(8)) -> unit = if i < 8 then () else { let _b = v[i]; () } //~ error[unproved-constraint]

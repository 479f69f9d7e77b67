// A new field must have its declared type, and nothing is remembered of the old one.
default Order dec
$include <prelude.sail>

struct counter = { count : nat }
function reset(c : counter) -> counter = { let d = { c with count = 0 }; d }
function negative(c : counter) -> counter = { let d = { c with count = negate(1) }; d } //~ error[unproved-constraint]

default Order dec
$include <prelude.sail>

struct counter = { count : nat }
function reset(c : counter) -> counter = { var d = c; d.count = 0; d }
function fixed(c : counter) -> counter = { c.count = 0; c } //~ error[bad-assignment]

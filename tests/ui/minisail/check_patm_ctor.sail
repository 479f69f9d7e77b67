default Order dec
$include <prelude.sail>

union shape = { Box : (nat, int) }
function width(s : shape) -> nat = match s { Box(w, _) => w }
function height(s : shape) -> nat = match s { Box(_, h) => h } //~ error[unproved-constraint]

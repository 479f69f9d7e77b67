// Each new variable is kept, with its refinement.
default Order dec
$include <prelude.sail>

function kept(p : (nat, int)) -> nat = { var (a, b) = p; a }
function other(p : (nat, int)) -> nat = { var (a, b) = p; b } //~ error[unproved-constraint]

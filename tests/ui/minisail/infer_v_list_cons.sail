default Order dec
$include <prelude.sail>

function longer(xs : list(nat)) -> list(nat) = { let ys = 1 :: xs; ys }
function negative(xs : list(nat)) -> list(nat) = { let ys = negate(1) :: xs; ys } //~ error[unproved-constraint]

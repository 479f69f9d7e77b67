default Order dec
$include <prelude.sail>

function early(x : int) -> nat = { if x < 0 then return 0; x }
function wrong(x : int) -> nat = { if x < 0 then return x; x } //~ error[unproved-constraint]

default Order dec
$include <prelude.sail>

function pair() -> (nat, bits(4)) = (1, undefined)
function negative() -> (nat, bits(4)) = (negate(1), undefined) //~ error[unproved-constraint]

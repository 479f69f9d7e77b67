default Order dec
$include <prelude.sail>

function bits() -> bits(8) = undefined
function empty() -> range(1, 0) = undefined //~ error[unproved-constraint]
function choice() -> option(int) = undefined //~ error[bad-undefined]
val negative : forall 'n. int('n) -> bits('n)
function negative(_n) = undefined //~ error[unproved-constraint]
register pending : list(int) //~ error[bad-undefined]

// Only the outermost length must be known not to be negative.
val rows : forall 'n 'm, 'n >= 0. (int('n), int('m)) -> vector('n, bits('m))
function rows(_n, _m) = undefined //~ warning[unproved-assumption]

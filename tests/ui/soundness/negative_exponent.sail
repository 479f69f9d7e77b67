default Order dec
$include <prelude.sail>

function natural(v : bits(8), i : range(0, 2)) -> bit = v[pow2(i)]
function negative(v : bits(8), i : range(-3, 2)) -> bit = v[pow2(i)] //~ error[unproved-constraint]

// A constraint that no negative exponent is meant to meet asks for one that is not.
val region : forall 'n 'r, 1 <= 'n <= 2 ^ 'r. (int('n), int('r)) -> bits('r)
function region(_, r) = sail_ones(r)
function sized() -> bits(3) = region(8, 3)
function tested(r : int) -> unit = if pow2(r) >= 8 then { let _ = region(8, r); () } //~ error[unproved-constraint]

// A result says no more of an exponent than its author did.
val value : forall 'n. bits('n) -> {'m, 0 <= 'm < 2 ^ 'n. int('m)}
function value(x) = unsigned(x)

default Order dec
$include <prelude.sail>

val misaligned : forall 'n, mod('n, 3) != 0. int('n) -> unit
function misaligned(size) = ()

// True, but only by induction. What the solver cannot decide is never taken as proved.
val reserve : forall 'n, 'n >= 0. int('n) -> unit
function reserve(n) = misaligned(2 ^ n) //~ error[undecided]

val reserve_small : forall 'n, 0 <= 'n <= 16. int('n) -> unit
function reserve_small(n) = misaligned(2 ^ n)

default Order dec
$include <prelude.sail>

val twice : forall 'n. int('n) -> int(2 * 'n)
function six() -> int(6) = twice(3)
function seven() -> int(7) = twice(3) //~ error[unproved-constraint]

// flags: --strict-exponentials
default Order dec
$include <prelude.sail>

val power : forall 'n, 'n >= 0. int('n) -> int(2 ^ 'n)
val fraction : forall 'n. int('n) -> int(2 ^ 'n) //~ error[unproved-constraint]

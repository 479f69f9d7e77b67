default Order dec
$include <prelude.sail>

val bound : forall 'n. bits('n) -> int('n)
val unbound : forall 'n. bits('n) -> int('m) //~ error[unknown-name]

// flags: --strict-bitvector
default Order dec
$include <prelude.sail>

val shorter : forall 'n, 'n > 0. bits('n) -> bits('n - 1)
val maybe_negative : forall 'n. bits('n) -> bits('n - 1) //~ error[unproved-constraint]

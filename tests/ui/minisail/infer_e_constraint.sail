// `constraint(p)` is true exactly when `p` holds. It does not make it hold.
default Order dec
$include <prelude.sail>

val tested : forall 'n, 'n > 0. bits('n) -> bits(8)
function tested(v) = if constraint('n >= 8) then v[7 .. 0] else 0x00
val untested : forall 'n, 'n > 0. bits('n) -> bits(8)
function untested(v) = { let _wide = constraint('n >= 8); v[7 .. 0] } //~ error[unproved-constraint]

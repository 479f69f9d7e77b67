default Order dec
$include <prelude.sail>

mapping guarded : int <-> range(0, 3) = { x if 0 <= x & x <= 3 <-> x }
mapping unguarded : int <-> range(0, 3) = { x <-> x } //~ error[unproved-constraint]

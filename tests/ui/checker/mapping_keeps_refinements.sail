default Order dec
$include <prelude.sail>

mapping guarded : int <-> range(0, 3) = { x if 0 <= x & x <= 3 <-> x }
mapping unguarded : int <-> range(0, 3) = { x <-> x } //~ error[unproved-constraint]

enum size = { Byte, Word }
mapping bytes : size <-> {1, 4} = { Byte <-> 1, Word <-> 4 }
mapping stray : size <-> {1, 4} = { Byte <-> 1, Word <-> 3 } //~ error[unproved-constraint]

// Subtyping runs from each value to its field.
default Order dec
$include <prelude.sail>

struct point = { x : nat, y : int }
function origin(n : nat) -> point = struct { x = n, y = n }
function loose(n : int) -> point = struct { x = n, y = n } //~ error[unproved-constraint]
function partial() -> point = struct { x = 0 } //~ error[bad-field]

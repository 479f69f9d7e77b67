default Order dec
$include <prelude.sail>

// What the second operand promises holds only once it has returned.
val never : unit -> {'n, 'n in {8, 16} & 'n > 99. bits('n)}
function never() = exit()
val optional : forall 'n. (option(bits('n)), bits('n)) -> unit

function fine() -> unit = optional(None(), never())
function hasty(v : bits(4)) -> unit = optional({ print_bits("", [v[100]]); None() }, never()) //~ error[unproved-constraint]

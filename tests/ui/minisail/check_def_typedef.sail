default Order dec
$include <prelude.sail>

type word('n), 'n in {32, 64} = bits('n)
val wide : word(64) -> unit
val narrow : word(16) -> unit //~ error[unproved-constraint]

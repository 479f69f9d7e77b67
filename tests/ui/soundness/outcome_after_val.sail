default Order dec
$include <prelude.sail>

val narrower : range(0, 1) -> unit
outcome narrower : range(0, 3) -> unit
instantiation narrower

val wider : int -> unit
outcome wider : range(0, 3) -> unit
instantiation wider //~ error[unproved-constraint]

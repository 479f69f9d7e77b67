default Order dec
$include <prelude.sail>

val number_as_type : 8 -> unit //~ error[kind-mismatch]
val type_as_number : bits(int) -> unit //~ error[kind-mismatch]
val two_kinds : forall 'n. bits('n) -> 'n //~ error[kind-mismatch]
val unused : forall 'n. unit -> unit //~ error[kind-mismatch]
val no_constraint : forall 'n, 'n + 1. bits('n) -> unit //~ error[kind-mismatch]
val choice : (if true then int else bool) -> unit //~ error[kind-mismatch]
val hole : bits(_) -> unit //~ error[ill-formed-type]
type order = dec //~ error[kind-mismatch]

val differs : forall ('a : Type). 'a -> unit
function differs forall 'a. (x : int('a)) -> unit = () //~ error[kind-mismatch]

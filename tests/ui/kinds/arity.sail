default Order dec
$include <prelude.sail>

val fine : (range(0, 1), vector(2, dec, int), vector(2, int)) -> unit
val few : range(0) -> unit //~ error[kind-mismatch]
val none : bits -> unit //~ error[kind-mismatch]
val many : string(1) -> unit //~ error[kind-mismatch]
val unknown : forall 'n. bitz('n) -> unit //~ error[unknown-name]

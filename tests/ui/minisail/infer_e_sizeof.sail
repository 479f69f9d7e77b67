default Order dec
$include <prelude.sail>

val width : forall 'n. bits('n) -> int('n + 1)
function width(_v) = sizeof('n + 1)
val erased : forall 'n. unit -> int('n)
function erased() = sizeof('n) //~ error[cannot-infer]

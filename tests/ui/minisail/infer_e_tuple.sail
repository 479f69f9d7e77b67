default Order dec
$include <prelude.sail>

val sized : forall 'n. ((int('n), bits('n)), unit) -> unit
function agree() -> unit = sized((4, 0xF), ())
function disagree() -> unit = sized((3, 0xF), ()) //~ error[width-mismatch]

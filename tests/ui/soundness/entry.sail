default Order dec
$include <prelude.sail>

val main : forall 'n, 'n > 0 & 'n < 0. unit -> unit //~ warning[unproved-assumption]
function main() = ()

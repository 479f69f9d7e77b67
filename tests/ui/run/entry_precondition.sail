// flags: run --entry start
default Order dec
$include <prelude.sail>

let 'lanes : nat = 2

val start : forall 'n, 'n > 0 & 'lanes > 4. unit -> unit //~ error[unproved-constraint]
function start() = print_endline("never")

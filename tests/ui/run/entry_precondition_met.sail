// flags: run
default Order dec
$include <prelude.sail>

val main : forall 'n, 'n > 4. unit -> unit
function main() = print_endline("some number is above four")

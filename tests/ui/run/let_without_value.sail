// flags: run
default Order dec
$include <prelude.sail>

val mystery = pure "mystery" : unit -> int
// Nothing reads it, and yet `main` must not start.
let unused : int = mystery() //~ error[run-time]
function main() -> unit = print_endline("started")

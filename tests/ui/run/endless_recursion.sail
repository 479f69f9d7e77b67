// flags: run
default Order dec
$include <prelude.sail>

val dive : int -> int
function dive(n) = dive(n + 1) + 1 //~ error[run-time]
function main() -> unit = print_int("", dive(0))

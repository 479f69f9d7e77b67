// flags: run
default Order dec
$include <prelude.sail>

val sensor = impure "sensor" : unit -> int
function main() -> unit = print_int("", sensor()) //~ error[run-time]

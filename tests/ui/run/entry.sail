// flags: run --entry start
default Order dec
$include <prelude.sail>

register counter : int = 41
function start() -> unit = { counter = counter + 1; print_int("counter ", counter) }

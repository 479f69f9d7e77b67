// flags: run
// status: 2
default Order dec
$include <prelude.sail>

function mian() -> unit = ()

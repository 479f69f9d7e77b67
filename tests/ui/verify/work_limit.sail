// flags: verify --max-work 0.02
// status: 3
default Order dec
$include <prelude.sail>

register rounds : bits(4)
function spin() -> unit = foreach (i from 0 to 100000) if unsigned(rounds) > i then ()
$property
function slow() -> unit = spin() //~ warning[undecided]

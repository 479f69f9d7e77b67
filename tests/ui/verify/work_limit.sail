// flags: verify --max-work 0.02
// status: 3
default Order dec
$include <prelude.sail>

register rounds : bits(4)
register count : int
function spin() -> unit = foreach (i from 0 to 100000) if unsigned(rounds) > i then count = count + 2
$property
function slow() -> bool = { count = 0; spin(); count != 7 } //~ warning[undecided]

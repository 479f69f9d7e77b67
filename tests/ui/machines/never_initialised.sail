// flags: verify --reset reset --step step
default Order dec
$include <prelude.sail>

register armed : bool
register ticks : nat

function reset() -> unit = ticks = 0
function step() -> unit = { ticks = ticks + 1; if armed then assert(ticks < 2) } //~ error[reachable-fault]

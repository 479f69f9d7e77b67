// flags: verify --reset reset --step step --max-work 0.05
// status: 3
default Order dec
$include <prelude.sail>

register ticks : bits(16)

function reset() -> unit = ticks = 0x0000
function step() -> unit = { assert(ticks != 0xF000); ticks = ticks + 1 } //~ warning[possible-fault]

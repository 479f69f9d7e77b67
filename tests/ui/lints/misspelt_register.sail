default Order dec
$include <prelude.sail>

register halted : bool = false

function stop() -> unit = { haltd = true; } //~ warning[misspelt-name]

function read() -> bool = { haltd = true; haltd }
function typed() -> unit = { haltd : bool = true; }
function rows() -> unit = { dummy1 = 1; dummy2 = 2; }

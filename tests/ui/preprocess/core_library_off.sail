// flags: --no-core
function early(n : int) -> bool = lt_int(n, 0) //~ error[unknown-name]

$include <flow.sail>

function late(n : int) -> bool = lt_int(n, 0)

default Order dec
$include <prelude.sail>

function trusted(n : int) -> int = $[complete] match n {0 => 0}
function meant(n : int) -> int = $[incomplete] match n {0 => 0}
function unmarked(n : int) -> int = match n {0 => 0} //~ warning[incomplete-match]

val partial : int -> int
$[incomplete]
function partial(0) = 0

val spread : int -> int
$[incomplete]
scattered function spread
function clause spread(0) = 0

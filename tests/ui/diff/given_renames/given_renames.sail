default Order dec
$include <prelude.sail>

let on : bool = config data.enabled
register X : int

function is_on() -> bool = on
function set(v : int) -> unit = X = v
function half(x : int) -> int = x - 1
function above(x : nat) -> int = half(x + 1)

// flags: diff --base-dir given_renames --rename data.enabled=code.enabled,X=Y,half=shrink
default Order dec
$include <prelude.sail>

let on : bool = config code.enabled
register Y : int

function is_on() -> bool = on
function set(v : int) -> unit = { let w = v; Y = w }
function shrink(x : int) -> int = if x > 0 then x - 1 else 0 //~ error[changed-behaviour]
function above(x : nat) -> int = shrink(x + 1)

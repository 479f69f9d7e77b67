// flags: diff --base-dir changed_assumption --assume is_valid
default Order dec
$include <prelude.sail>

let width : int = config width

function is_wide() -> bool = width >= 16 //~ error[changed-behaviour]
function is_valid() -> bool = is_wide() & width <= 64

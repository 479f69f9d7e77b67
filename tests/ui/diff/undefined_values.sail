// flags: diff --base-dir undefined_values
default Order dec
$include <prelude.sail>

function both(c : bool) -> bits(4) = if not_bool(c) then undefined else 0x1
function settled() -> bits(4) = 0x0 //~ error[changed-behaviour]
function shared() -> bool = true //~ warning[undecided]

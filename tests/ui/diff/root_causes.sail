// flags: diff --base-dir root_causes --accept meant
default Order dec
$include <prelude.sail>

function helper(x : int) -> int = x + 2 //~ error[changed-behaviour]
function shows(x : int) -> int = helper(x)
function hides(x : int) -> int = helper(x) - helper(x)
function tidy(x : int) -> int = 2 * x
function above_tidy(x : int) -> int = tidy(x)
function meant() -> int = 2
function above_meant() -> int = meant()
register reset_vector : bits(8) = 0x80 //~ error[changed-behaviour]

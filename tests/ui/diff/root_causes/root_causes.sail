default Order dec
$include <prelude.sail>

function helper(x : int) -> int = x + 1
function shows(x : int) -> int = helper(x)
function hides(x : int) -> int = helper(x) - helper(x)
function tidy(x : int) -> int = x + x
function above_tidy(x : int) -> int = tidy(x)
function meant() -> int = 1
function above_meant() -> int = meant()
register reset_vector : bits(8) = 0x00

default Order dec
$include <prelude.sail>

struct point = { east : int, north : int }
function is_leaf(entry : bits(8)) -> bool = true
function typo(entry : bits(8)) -> bool = is_laef(entry) //~ error[unknown-name]
function field(p : point) -> int = p.south //~ error[unknown-name]
function uncalled() -> bool = is_leaf //~ error[unknown-name]
function too_early() -> int = later() //~ error[unknown-name]
function later() -> int = 1
function in_the_library(n : int) -> int = emod_int(n, 8) //~ error[unknown-name]
function as_a_type() -> unit = { let width = 6; let _v : bits(width) = 0b000000; () } //~ error[unknown-name]

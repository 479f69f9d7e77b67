// flags: diff --base-dir unnamed_values
default Order dec
$include <prelude.sail>

register R : int
function next() -> unit = R = R + 1
function first() -> int = { let x : {'n, true. int('n)} = R; next(); x }
function second() -> int = { next(); let x = R; x } //~ error[changed-behaviour]

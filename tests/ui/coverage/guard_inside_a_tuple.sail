default Order dec
$include <prelude.sail>

function f(x : (int, range(0, 3))) -> unit = match x { (_, n) if n > 0 => () } //~ warning[incomplete-match]

// flags: diff --base-dir constructors
default Order dec
$include <prelude.sail>

union op = { Fresh : unit, Load : int, Store : int, Wider : bits(8) }
register R : int
val execute : op -> unit
function execute Load(x) = R = x + 0 * x
and execute Store(x) = R = x + 1 //~ error[changed-behaviour]
and execute Wider(_) = () //~ warning[undecided]
and execute _ = ()

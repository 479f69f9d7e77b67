default Order dec
$include <prelude.sail>

union op = { Load : int, Store : int, Gone : unit, Wider : bits(4) }
register R : int
val execute : op -> unit
function execute Load(x) = R = x
and execute Store(x) = R = x
and execute Wider(_) = ()
and execute _ = ()

default Order dec
$include <prelude.sail>

val send = impure "send" : int -> unit
val receive = impure "receive" : unit -> int
val scramble = pure "scramble" : int -> int
function same_calls(x : int) -> unit = { send(x + x); send(1) }
function reordered() -> unit = { send(0); send(1) }
function read_once() -> int = receive() + receive()
function computed_once(x : int) -> int = scramble(x) + scramble(x + 0 * x)
function before_abort(x : int) -> unit = { send(x); assert(x > 0) }

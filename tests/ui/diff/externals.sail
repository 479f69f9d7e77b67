// flags: diff --base-dir externals
default Order dec
$include <prelude.sail>

val send = impure "send" : int -> unit
val receive = impure "receive" : unit -> int
val scramble = pure "scramble" : int -> int
function same_calls(x : int) -> unit = { send(2 * x); send(1) }
function reordered() -> unit = { send(1); send(0) } //~ error[changed-behaviour]
function read_once() -> int = 2 * receive() //~ error[changed-behaviour] error[changed-behaviour]
function computed_once(x : int) -> int = 2 * scramble(x)
function before_abort(x : int) -> unit = { assert(x > 0); send(x) } //~ error[changed-behaviour]

// flags: diff --base-dir failures
default Order dec
$include <prelude.sail>

union exception = { Bad : string, Worse : unit }
register R : int
function reworded(x : int) -> unit = { assert(0 < x, "too small"); print_endline("checked"); if x == 1 then throw Bad("1") }
function other_exception() -> unit = throw Worse() //~ error[changed-behaviour]
function now_total(x : int) -> int = x //~ error[changed-behaviour]
function written_before_abort(x : int) -> unit = { assert(x > 0); R = x }
function written_before_throw() -> unit = throw Worse() //~ error[changed-behaviour]

default Order dec
$include <prelude.sail>

union exception = { Bad : string, Worse : unit }
register R : int
function reworded(x : int) -> unit = { assert(x > 0, "small"); if x == 1 then throw Bad("one") }
function other_exception() -> unit = throw Bad("")
function now_total(x : int) -> int = { assert(x != 5); x }
function written_before_abort(x : int) -> unit = { R = x; assert(x > 0) }
function written_before_throw() -> unit = { R = 1; throw Worse() }

default Order dec
$include <prelude.sail>

struct pair = {
  /// One comment.
  $[note]
  /// Another. //~ error[syntax]
  a : int,
}

function twice(p : pair) -> pair = { p with a = 1, a = 2 } //~ error[duplicate]
function measure() -> unit = while true termination_measure(true) do () //~ error[type-mismatch]

outcome tick : unit -> unit = {
  impl $[note] emulator() = () //~ error[bad-definition]
}

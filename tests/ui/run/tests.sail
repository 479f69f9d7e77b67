// flags: run --tests
default Order dec
$include <prelude.sail>

register counter : int = 0
function bump(to : int) -> unit = {
  counter = counter + 1;
  assert(counter == to, "wrong count") //~ error[run-time]
}

$[test]
function first() -> unit = { bump(1); print("no end of line") }
$[test]
function fails() -> unit = bump(2)
$[test]
function starts_afresh() -> unit = bump(1)
function unmarked() -> unit = exit()

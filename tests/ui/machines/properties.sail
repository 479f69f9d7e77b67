// flags: verify --reset reset --step step --jobs 1
default Order dec
$include <prelude.sail>

register head : bits(4)
register tail : bits(4)

function reset() -> unit = { head = 0x0; tail = 0x0 }
function step(is_push : bool) -> unit =
  if is_push then { if tail != 0xF then tail = tail + 1 } else if head != tail then head = head + 1

$property
function head_never_passes_tail() -> bool = unsigned(head) <= unsigned(tail)

$property
function head_stays_low() -> bool = unsigned(head) < 1 //~ error[refuted-property]

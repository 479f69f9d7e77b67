// flags: verify --only no_fault/Add
default Order dec
$include <prelude.sail>

union instruction = { Add : range(0, 3), Divide : range(0, 3) }
$property
function no_fault(i : instruction) -> unit = match i { Add(n) => assert(n < 4), Divide(n) => assert(n != 0) }

// flags: verify --split --jobs 1
default Order dec
$include <prelude.sail>

union instruction = { Add : range(0, 3), Divide : range(0, 3), Stop : unit }
enum width = {Byte, Half}

$property
function no_fault(i : instruction) -> unit = match i {
  Add(n) => assert(n < 4),
  Divide(n) => assert(n != 0), //~ error[refuted-property]
  Stop() => (),
}
$property
function by_member(w : width) -> bool = num_of_width(w) < 2
$property
function whole(n : nat) -> bool = n >= 0

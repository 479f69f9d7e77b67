default Order dec
$include <prelude.sail>

mapping name : bits(1) <-> string = {
  0b0 <-> "zero, //~ error[syntax]
  0b1 <-> "one",
}

function show(b : bits(1)) -> unit = print_endline(name(b))
let still_checked : int = "(" //~ error[type-mismatch]

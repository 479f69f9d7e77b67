default Order dec
$include <prelude.sail>

enum op = {
  Add
  Sub, //~ error[syntax]
}

struct pair = { a : int; b : int; } //~ error[syntax]

function first(p : pair) -> int = {
  let a = p.a
  let b = p.b; //~ error[syntax]
  if a > b then a;
  else b //~ error[syntax]
}

function cases(o : op) -> int = match o {
  Add => 1
  Sub => 2, //~ error[syntax]
}

function several(o : op) -> unit = match o {
  Add => print_int("", 1); print_int("", 2), //~ error[syntax]
  Sub => (),
}

type byte = bits(8); //~ error[syntax]
let zero : byte = 0x00

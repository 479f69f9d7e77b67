default Order dec
$include <prelude.sail>

enum op = {Add, Sub, Mul}

mapping name : op <-> string = {
  Add <-> "add",
  Add <-> "sub", //~ warning[redundant-case]
  Mul <-> "mul",
}

mapping code : op <-> bits(2) = {
  Add <-> 0b00,
  Sub <-> 0b01,
  Mul <-> 0b01, //~ warning[redundant-case]
}
function decode(word : bits(2)) -> op = code(word)

// These are many to one on purpose.
mapping unit_of : op <-> bits(1) = { Add <-> 0b0, Sub <-> 0b0, Mul <-> 0b1 }
function encode(o : op) -> bits(1) = unit_of(o)

mapping alias : bits(1) <-> string = { 0b0 <-> "zero", 0b0 <-> "x0", 0b1 <-> "one" }
function show(r : bits(1)) -> string = alias(r)

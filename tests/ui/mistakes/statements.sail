default Order dec
$include <prelude.sail>

// Each broken statement costs only itself, and the signature still serves the caller.
function low(v : bits(8)) -> bits(4) = {
  let a : bits(4) = v[3 .. ]; //~ error[syntax]
  let b : bits(4) = v; //~ error[width-mismatch]
  let c : bits(4, 4, 4) = a; //~ error[kind-mismatch]
  let = 3; //~ error[syntax]
  a
}

function caller() -> bool = low(0x00) //~ error[type-mismatch]

enum op = {Add, Sub, Mul}

function cases(o : op) -> int = match o {
  Add -> 1, //~ error[syntax]
  Sub => true, //~ error[type-mismatch]
  Mul => 3,
}

val cost : op -> int
scattered function cost
function clause cost(Add) = 1
function clause cost(Sub = 2 //~ error[syntax]
function clause cost(Mul) = 3
end cost

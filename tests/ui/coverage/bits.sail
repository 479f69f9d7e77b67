default Order dec
$include <prelude.sail>

function cubes(x : bits(4)) -> int = match x {
  0b1 @ _ : bits(3) => 0,
  _ : bits(3) @ 0b1 => 1,
  0b0 @ _ : bits(2) @ 0b0 => 2,
}

function hole(x : bits(4)) -> int = match x { //~ warning[incomplete-match]
  0b1 @ _ : bits(3) => 0,
  _ : bits(3) @ 0b1 => 1,
  0b00 @ _ : bits(1) @ 0b0 => 2,
  0x4 => 3,
}

function wide(x : bits(72)) -> int = match x {0b0 @ _ => 0, 0b10 @ _ => 1} //~ warning[incomplete-match]

function hidden(x : bits(2)) -> int = match x {
  0b00 => 0,
  [0b0, 0b1] => 1,
  0b0 @ _ => 2, //~ warning[redundant-case]
  _ => 3,
}

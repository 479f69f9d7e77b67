// flags: verify --encoding code --warn one-way-encoding --printer text
default Order dec
$include <prelude.sail>

union instruction = { Move : bits(2), Wait : bits(1), Stop : unit }
mapping code : instruction <-> bits(4) = {
  Move(r) <-> 0b00 @ r,
  backwards 0b01 @ r : bits(2) => Move(r), //~ warning[one-way-encoding]
  Wait(n) <-> 0b100 @ n, //~ warning[unprintable-encoding]
  backwards 0b1111 => Stop(), //~ warning[one-way-encoding] warning[unprintable-encoding]
}
mapping duration : bits(1) <-> string = { 0b0 <-> "short" }
mapping text : instruction <-> string = {
  forwards Move(_) => "move",
  Wait(n) <-> "wait " ^ duration(n),
}

// flags: run
default Order dec
$include <prelude.sail>

$include <string.sail>

union shape = { Square : int, Line : (int, int) }
function area(s : shape) -> int = match s { Square(side) => side * side, Line(_, _) => 0 }

function main() -> unit = {
  foreach (i from 1 to 3) print_int("area ", area(Square(i)));
  print_bits("byte ", 0x0F @ 0b10);
  print_int("large ", 2 ^ 70)
}

// Release 1ee475e passed this with `--deny warnings`, and wrote `accepted-1.txt` for it.
default Order dec
$include <prelude.sail>

union instruction = { Hint : unit, Move : bits(4), Copy : bits(4), Stop : unit }

mapping code : instruction <-> bits(8) = {
  Hint() <-> 0x10,
  Move(r) <-> 0x1 @ r,
  forwards Copy(r) => 0x2 @ r,
  Stop() <-> 0x30,
}

// What the optional warnings find, and a step and an exponent that rest on Sail's leniency.
function lenient(unused : int, step : int) -> int = {
  var fixed : int = 1;
  foreach (i from 0 to 7 by step) ();
  fixed
}
val region : forall 'n 'r, 1 <= 'n <= 2 ^ 'r. (int('n), int('r)) -> bits('r)
function region(_, r) = sail_ones(r)

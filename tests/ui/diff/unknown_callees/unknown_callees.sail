default Order dec
$include <prelude.sail>

val read = impure "read_mem" : forall 'n, 'n > 0. (bits(8), int('n)) -> bits(8 * 'n)
register steps : int
register other : int
// No bound is enough for this, so it must stay unknown.
function walk(start : bits(8)) -> bits(8) = {
  var at = start;
  while at != 0x00 do { at = read(at, 1); steps = steps + 1 };
  at
}
function reordered(a : bits(8)) -> bits(8) = { other = 1; walk(a | a) }
function dropped(a : bits(8)) -> unit = { let before = steps; let _ = walk(a); steps = before }
function other_argument(a : bits(8)) -> bits(8) = walk(a + 0x01 + 0x01)

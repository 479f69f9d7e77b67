default Order dec
$include <prelude.sail>

struct point = {
  /*! Across. */
  x : int,
  $[note] y : int,
}

bitfield Blank : bits(8) = {}

let origin = struct point { x = 0, y = 0 }
let text = """
  two
  lines
  """

function sum(n : range(1, 8)) -> int = {
  var total : int = n-1;
  foreach (i from 0 to n - 1) total = total + i;
  foreach i from n downto 0 by 2 { total = total + i };
  while 0 < total < 9 { total = total - 1 };
  -total
}

mapping small : bits(2) <-> bits(3) = {
  x <-> 0b0 @ x when x != 0b00,
  forwards _ => 0b001,
  backwards _ => 0b01,
}

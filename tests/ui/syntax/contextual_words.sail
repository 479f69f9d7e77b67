// flags: --sail-version 0.19
default Order dec
$include <prelude.sail>

function span(from : int, to : int, when : int) -> int = {
  var total : int = when;
  foreach (i from from to to) total = total + i;
  foreach (i from to to from by 1 in dec) total = total + i;
  total
}

// flags: verify --jobs 1 --unroll 20
default Order dec
$include <prelude.sail>

$property
function found_within_the_bound(n : nat) -> bool = { //~ error[refuted-property]
  var total : int = 0;
  foreach (i from 1 to n) total = total + i;
  total != 55
}

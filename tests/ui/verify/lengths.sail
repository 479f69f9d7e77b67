// flags: verify --jobs 1
default Order dec
$include <prelude.sail>

register control : bits(16)
register limit : bits(32)
function lanes() -> range(1, 8) = 2 ^ unsigned(control[5 .. 4])
function total forall 'n, 'n >= 1. (n : int('n)) -> int = {
  let v : vector('n, int) = vector_init(1);
  var sum : int = 0;
  foreach (i from 0 to n - 1) sum = sum + v[i];
  sum
}

$property
function by_field() -> bool = total(lanes()) == lanes()
$property
function by_field_wrong() -> bool = total(lanes()) < 8 //~ error[refuted-property]
$property
function by_value() -> bool = { let n : range(1, 3) = if unsigned(limit) > 70000 then 3 else 1; total(n) == n }
$property
function by_value_wrong() -> bool = { //~ error[refuted-property]
  let n : range(1, 3) = if unsigned(limit) > 70000 then 3 else 1;
  total(n) == 1
}

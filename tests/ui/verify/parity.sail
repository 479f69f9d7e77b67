// flags: verify --jobs 1
default Order dec
$include <prelude.sail>

function carryless_product(a : bits(32), b : bits(32)) -> bits(32) = {
  var product = 0x0000_0000;
  foreach (i from 0 to 31) if a[i] == bitone then product = xor_vec(product, sail_shiftleft(b, i));
  product
}

$property
function commutes(a : bits(32), b : bits(32)) -> bool = carryless_product(a, b) == carryless_product(b, a)

$property
function distributes(a : bits(32), b : bits(32), c : bits(32)) -> bool =
  carryless_product(xor_vec(a, b), c) == xor_vec(carryless_product(a, c), carryless_product(b, c))

$property
function squaring_changes_a_bit(x : bits(2)) -> bool = { //~ error[refuted-property]
  let a = sail_zero_extend(x, 32);
  x == 0b11 | carryless_product(a, a) == a
}

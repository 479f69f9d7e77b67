// flags: verify --jobs 1
default Order inc
$include <prelude.sail>

$property
function index_zero_is_the_top(x : bits(8)) -> bool = {
  var y = x;
  y[0 .. 3] = 0xA;
  y[7] = bitone;
  x[0 .. 3] @ x[4 .. 7] == x & y == 0xA @ x[4 .. 6] @ 0b1 & [0x1, 0x2, 0x3][0] == 0x1
}

$property
function index_zero_is_not_the_bottom() -> bool = 0x1[0] == bitone //~ error[refuted-property]

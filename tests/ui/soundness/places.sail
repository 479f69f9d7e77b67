default Order dec
$include <prelude.sail>

function inside() -> bits(8) = { var v : bits(8) = 0x00; v[7] = bitone; v }
function by_element(v : vector(4, range(0, 7))) -> vector(4, range(0, 7)) = {
  var w = v;
  w[0] = 7;
  w[1] = 8; //~ error[unproved-constraint]
  w
}
function by_slice(v : bits(8), n : range(0, 8)) -> bits(8) = {
  var w = v;
  if n < 8 then w[n .. n] = 0b1;
  w[n .. n] = 0b1; //~ error[unproved-constraint]
  w
}

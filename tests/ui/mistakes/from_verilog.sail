default Order dec
$include <prelude.sail>

register r : bits(8)

function f(v : bits(8), high : int(7)) -> unit = {
  r = 8'hFF; //~ error[syntax]
  r = {v[3 .. 0], v[7 .. 4]}; //~ error[syntax]
  r = v[7:0]; //~ error[syntax]
  r = v[high - 0 : high]; //~ error[syntax]
  r = v[0 +: 8]; //~ error[syntax]
  r <= v; //~ error[type-mismatch]
  r[(0 : int(0))] = v[0 : int(0)];
}

bitfield Status : bits(8) = { Mode : 3 : 0 } //~ error[syntax]

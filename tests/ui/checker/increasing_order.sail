default Order inc
$include <prelude.sail>

bitfield Status : bits(8) = { Mode : 2 .. 5 }
function slice_of(v : bits(8)) -> bits(4) = { var w = v; w[0 .. 3] = 0x0; w[4 .. 7] }
function reversed(v : bits(8)) -> unit = { var w = v; w[3 .. 0] = 0x0 } //~ error[unproved-constraint]

default Order dec
$include <prelude.sail>

mapping swap : bits(8) <-> (bits(4), bits(4)) = { 0x1 & b <-> (a, b) } //~ error[syntax]

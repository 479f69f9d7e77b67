default Order dec
$include <prelude.sail>

mapping fits : bits(2) <-> range(0, 3) = { 0b00 <-> 0, 0b11 <-> 3, backwards _ => 0b01, forwards _ => 1 }
mapping narrow : range(0, 1) <-> bits(1) = { 0 <-> 0b0, 1 <-> 0b1 }

val nested : range(0, 1) <-> bits(2)
mapping nested = { n <-> 0b0 @ narrow(n) }

val too_wide : range(0, 1) <-> bits(2)
mapping too_wide = { n <-> fits(n) } //~ error[unproved-constraint]

val relation : forall 'n, 'n in {4, 8}. (int('n), bits('n)) <-> bits(8)
mapping relation = { (4, x) <-> x } //~ error[width-mismatch]

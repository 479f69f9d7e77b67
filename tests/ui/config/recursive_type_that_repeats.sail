default Order dec
$include <prelude.sail>

union register_value('a : Type, 'b : Type) = { Leaf : 'a, Node : register_value('b, 'a) }

function repeats() -> register_value(int, bool) = config a.b
function hides_a_real() -> register_value(int, real) = config a.c //~ error[bad-config]

default Order dec
$include <prelude.sail>

union register_value('a : Type, 'b : Type) = { Leaf : 'a, Node : register_value('b, ('a, 'a)) }

function grows() -> register_value(int, int) = config a.b //~ error[limit-exceeded]

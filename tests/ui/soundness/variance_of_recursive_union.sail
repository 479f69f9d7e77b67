default Order dec
$include <prelude.sail>

// `'c` reaches the register only by way of two turns. `'d` never does.
union register_value('a : Type, 'b : Type, 'c : Type, 'd : Type) = {
  Plain : 'd,
  Turn : (register_value('b, 'c, 'a, 'd), register('a)),
}

type small = range(0, 3)

function second(x : register_value(int, small, int, int)) -> register_value(int, int, int, int) = x //~ error[type-mismatch]
function third(x : register_value(int, int, small, int)) -> register_value(int, int, int, int) = x //~ error[type-mismatch]
function fourth(x : register_value(int, int, int, small)) -> register_value(int, int, int, int) = x

default Order dec
$include <prelude.sail>

struct plain('a : Type) = { value : 'a, counter : register(int) }
function widen_plain(p : plain(range(0, 3))) -> plain(int) = p

scattered union cell('a : Type)
union clause cell = Held : 'a
function widen_cell(c : cell(range(0, 3))) -> cell(int) = c //~ error[type-mismatch]
union clause cell = Pointed : register('a)
end cell

default Order dec
$include <prelude.sail>

type is_wide('n) = 'n >= 32
type twice('n) = 2 * 'n
type both('a, 'p) = ('a, bool('p))
type ordered('n, 'o : Order) = bitvector('n, 'o)

val f : forall 'n 'm 'a 'p, is_wide('n) & 'm == 'n. (bits(twice('m)), 'a) -> both('a, 'p)
val g : {'k, 'k in {1, 2}. ordered('k, dec)} -> ordered(1)
function h forall 'a. (x : 'a) -> 'a = x

default Order dec
$include <prelude.sail>

// It returns only if `i` is small.
val checked : forall 'i. int('i) -> {'z, 'z == 0 & 'i < 8. int('z)}
function checked(i) = { assert(i < 8); 0 }
val need_small : forall 'i, 'i < 8. int('i) -> int
function need_small(i) = i
function both forall 'a 'b. (a : int('a), b : int('b)) -> int = a + b

function earlier_helps_later(i : int) -> int = both(checked(i), need_small(i))
function later_helps_nothing(i : int) -> int = both(need_small(i), checked(i)) //~ error[unproved-constraint]

function under_an_overload(i : int) -> int = checked(i) + need_small(i)
function reversed(i : int) -> int = need_small(i) + checked(i) //~ error[unproved-constraint]

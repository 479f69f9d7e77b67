default Order dec
$include <prelude.sail>

val all_equal : forall 'n. list(int('n)) -> int('n)
function threes(xs : list(int(3))) -> int(3) = all_equal(xs)
function any(xs : list(int)) -> int = all_equal(xs) //~ error[type-mismatch]

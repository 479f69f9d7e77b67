// What Sail 0.20 declares before every program. <flow.sail> includes it for those that have no core.
$ifndef KEEL_CORELIB
$define KEEL_CORELIB

val lt_int = pure "lt" : forall 'n 'm. (int('n), int('m)) -> bool('n < 'm)
val lteq_int = pure "lteq" : forall 'n 'm. (int('n), int('m)) -> bool('n <= 'm)
val gt_int = pure "gt" : forall 'n 'm. (int('n), int('m)) -> bool('n > 'm)
val gteq_int = pure "gteq" : forall 'n 'm. (int('n), int('m)) -> bool('n >= 'm)

// What built-in syntax stands for: `sizeof('n)` is `__size` of a value in scope, and `*r` is `__deref(r)`.

val __id : forall 'n. int('n) -> int('n)
function __id(a) = a

overload __size = {__id}

val __deref = impure "reg_deref" : forall ('a : Type). register('a) -> 'a

$endif

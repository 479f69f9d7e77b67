// Structural `==` and `!=` at every type. Overloads declared earlier keep their priority.
$ifndef _GENERIC_EQUALITY
$define _GENERIC_EQUALITY

$include <flow.sail>

val eq_anything = pure "eq_anything" : forall ('a : Type). ('a, 'a) -> bool

val neq_anything : forall ('a : Type). ('a, 'a) -> bool
function neq_anything(a, b) = not_bool(eq_anything(a, b))

overload operator == = {eq_anything}
overload operator != = {neq_anything}

$endif

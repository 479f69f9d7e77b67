default Order dec
$include <prelude.sail>

struct region = { base : bits(8) }
register regions : list(region) = [||]

function has(rs : list(region), a : bits(8)) -> bool = match rs { [||] => false, r :: rest => r.base == a | has(rest, a) }

val equal = pure "eq_anything" : forall ('a : Type). ('a, 'a) -> bool
function alike forall ('a : Type). (a : 'a, b : 'a) -> bool = equal(a, b)
function is_one(a : region, b : region) -> bool = alike(a, b)

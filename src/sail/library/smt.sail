// The values of the type-level functions `div`, `mod` and `abs`. Division is Euclidean: no remainder is negative.
$ifndef _SMT
$define _SMT

val ediv_int = pure "ediv_int" : forall 'n 'm. (int('n), int('m)) -> int(div('n, 'm))
val emod_int = pure "emod_int" : forall 'n 'm. (int('n), int('m)) -> int(mod('n, 'm))
val abs_int_atom = pure "abs_int" : forall 'n. int('n) -> int(abs('n))

overload abs_int = {abs_int_atom}

$endif

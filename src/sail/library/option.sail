// A value that may be missing.
$ifndef _OPTION
$define _OPTION

// Only the library may declare a type of this name.
$sail_internal

union option('a : Type) = { Some : 'a, None : unit }

val is_some : forall ('a : Type). option('a) -> bool
function is_some(maybe) = match maybe { None() => false, _ => true }

val is_none : forall ('a : Type). option('a) -> bool
function is_none(maybe) = match maybe { None() => true, _ => false }

$endif

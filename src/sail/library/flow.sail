// Booleans and comparisons. Their result types say what was tested, which is how a branch learns its condition.
$ifndef _FLOW
$define _FLOW

$include <core/corelib.sail>

$ifdef KEEL_SAIL_0_20
type bit = bitvector(1)
$else
val eq_bit = pure "eq_bit" : (bit, bit) -> bool
$endif

// Connectives

val not_bool = pure "not" : forall ('p : Bool). bool('p) -> bool(not('p))
val and_bool = pure "and_bool" : forall ('p : Bool) ('q : Bool). (bool('p), bool('q)) -> bool('p & 'q)
val or_bool = pure "or_bool" : forall ('p : Bool) ('q : Bool). (bool('p), bool('q)) -> bool('p | 'q)

/*! Conjunction that tells the type checker nothing. */
val and_bool_no_flow = pure "and_bool" : (bool, bool) -> bool

overload operator & = {and_bool}
overload operator | = {or_bool}

// Equality

val eq_unit : (unit, unit) -> bool(true)
function eq_unit((), ()) = true

val eq_bool = pure "eq_bool" : (bool, bool) -> bool

val neq_bool : (bool, bool) -> bool
function neq_bool(a, b) = eq_bool(a, not_bool(b))

val eq_int = pure "eq_int" : forall 'n 'm. (int('n), int('m)) -> bool('n == 'm)

val neq_int : forall 'n 'm. (int('n), int('m)) -> bool('n != 'm)
function neq_int(a, b) = not_bool(eq_int(a, b))

$ifdef KEEL_SAIL_0_20
overload operator == = {eq_int, eq_bool, eq_unit}
$else
overload operator == = {eq_int, eq_bit, eq_bool, eq_unit}
$endif
overload operator != = {neq_int, neq_bool}

// Order

overload operator < = {lt_int}
overload operator <= = {lteq_int}
overload operator > = {gt_int}
overload operator >= = {gteq_int}

$endif

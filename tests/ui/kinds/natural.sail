// flags: --strict-bitvector
default Order dec
$include <prelude.sail>

// A width is a `Nat` unless it is said to be an `Int`.
function inferred forall 'n. (x : bits('n)) -> unit = _prove(constraint('n >= 0))
function scaled forall 'n. (x : bits(8 * 'n)) -> unit = _prove(constraint('n >= 0))
function plain forall 'n. (x : int('n)) -> unit = _not_prove(constraint('n >= 0))

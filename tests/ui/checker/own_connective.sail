// A function is a connective by its type, not by its name alone.
default Order dec
val and_bool : forall ('p : Bool) ('q : Bool). (bool('p), bool('q)) -> bool('p | 'q)
function as_declared() -> bool(true) = and_bool(true, false)
function as_named() -> bool(false) = and_bool(true, false) //~ error[type-mismatch]

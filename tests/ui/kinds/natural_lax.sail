// flags: --sail-version 0.19
function written forall ('n : Nat). (x : int('n)) -> unit = _not_prove(constraint('n >= 0))

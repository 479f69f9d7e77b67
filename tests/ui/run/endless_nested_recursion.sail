// flags: run
// Each call takes so much stack that the stack ends before the bound on calls does.
default Order dec
$include <prelude.sail>

val dive : int -> int
function dive(n) = if n >= -11 then { let _ = (); if n >= -10 then { let _ = (); if n >= -9 then { let _ = (); if n >= -8 then { let _ = (); if n >= -7 then { let _ = (); if n >= -6 then { let _ = (); if n >= -5 then { let _ = (); if n >= -4 then { let _ = (); if n >= -3 then { let _ = (); if n >= -2 then { let _ = (); if n >= -1 then { let _ = (); if n >= 0 then { let _ = (); dive(n + 1) + 1 } else 0 } else 0 } else 0 } else 0 } else 0 } else 0 } else 0 } else 0 } else 0 } else 0 } else 0 } else 0 //~ error[run-time]
function main() -> unit = print_int("", dive(0))

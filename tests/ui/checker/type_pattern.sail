default Order dec
$include <prelude.sail>

val some_bits : unit -> {'n, 'n > 0. bits('n)}
function named() -> unit = { let v as bits('w) = some_bits(); let _copy : bits('w) = v; () }
function value(x : nat) -> unit = { let 'n = x; let _v : bits('n) = sail_zeros(n); () }
function no_number() -> unit = { let 's = "text"; () } //~ error[bad-pattern]

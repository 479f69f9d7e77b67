default Order dec
$include <prelude.sail>

val sensor = impure "sensor" : unit -> range(0, 1)
val broken = impure "broken" : unit -> range(1, 0)
val absurd = impure "absurd" : unit -> {'n, 'n > 0 & 'n < 0. int('n)}

function fine() -> int = { let width : {32, 64} = config base.width; sensor() + width }
function external() -> int = broken() //~ warning[unproved-assumption]
function constrained() -> int = absurd() //~ warning[unproved-assumption]
function configured() -> int = { let x : range(1, 0) = config base.none; x } //~ warning[unproved-assumption]

default Order dec
$include <prelude.sail>

val sign : int -> nat
function sign(0) = 0 and sign(_) = 1
val broken : int -> nat
function broken(0) = 0 and broken(n) = n //~ error[unproved-constraint]

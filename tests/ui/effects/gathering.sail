default Order dec
$include <prelude.sail>

scattered union shape
function area(Circle : int) -> int = 1 //~ error[bad-scattered]
union clause shape = Circle : int

val step : int -> int
function clause step(0) = {let pc = 1; 2} //~ error[bad-scattered]
function clause step(1) = {let limit = 1; limit}
function whole(pc : int) -> int = pc
register pc : int
let limit = 2
function clause step(_) = 0

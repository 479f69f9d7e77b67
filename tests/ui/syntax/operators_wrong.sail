default Order dec
$include <prelude.sail>

val operator <+> : (int, int) -> int
let early = 1 <+> 2 //~ error[syntax]

infix 6 <+>
let late = 1 <+> 2
let twice = 1 <+> 2 <+> 3 //~ error[syntax]
let both_ways = 1 < 2 > 0 //~ error[syntax]
function mixed(x : bits(2)) -> unit = match x { a @ b :: c => () } //~ error[syntax]

val byte : forall 'n, 0 <= 'n < 256. int('n) -> unit
function past() -> unit = byte(256) //~ error[unproved-constraint]

// flags: --sail-version 0.19
default Order dec
$include <prelude.sail>

union exception = {Fault : unit}
register counter : int
val clock = impure "clock" : unit -> int
val square = pure "square" : int -> int
mapping flag : bool <-> bits(1) = {true <-> 0b1, false <-> 0b0}

let reads = counter //~ error[side-effect]
let writes = {counter = 1; 2} //~ error[side-effect]
let through = *(ref counter) //~ error[side-effect]
let outside = clock() //~ error[side-effect]
let unset : int = undefined //~ error[side-effect]
let throws : int = throw Fault() //~ error[side-effect]
let maps = flag(true) //~ error[side-effect]

let refers = ref counter
let computes = square(2) + 1
let local = {var n : int = 1; n = n + 1; n}
register starts : int = clock()

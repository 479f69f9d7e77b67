// flags: --sail-version 0.19
default Order dec
$include <prelude.sail>

val total : range(0, 1) -> int
function total(0) = 1 and total(1) = 2

val partial : int -> int
$[incomplete]
function partial(0) = 1

function guarded(n : int) -> int = match n {x if x > 0 => 1, x if x <= 0 => 0}

let fine = total(0)
let marked = partial(0) //~ error[side-effect]
let by_guards = guarded(0) //~ error[side-effect]

default Order dec
$include <prelude.sail>

register counter : int

function read(_ : bool) -> int = counter
function fixed(n : int) -> int = n
overload either = {read, fixed}

val ping : int -> int
function pong(n : int) -> int = if n > 0 then ping(n - 1) else either(true)
function ping(n) = pong(n)

let by_overload = either(1)
let by_other_overload = either(true) //~ error[side-effect]
let by_recursion = ping(3) //~ error[side-effect]

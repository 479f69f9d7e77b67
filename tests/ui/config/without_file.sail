default Order dec
$include <prelude.sail>

let size : nat = config cache.size
let ratio : real = config ratio //~ error[bad-config]
let cache : int = config cache //~ error[bad-config]

function any_width forall 'n. (_ : bits('n)) -> bits('n) = config word //~ error[bad-config]
function one_width forall 'n, 'n == 8. (_ : bits('n)) -> bits('n) = config word

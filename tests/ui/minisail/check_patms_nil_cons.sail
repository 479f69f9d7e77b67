default Order dec
$include <prelude.sail>

function both(p : (int, bool)) -> int = match p { (n, _) => n }
function three(p : (int, bool)) -> int = match p { (n, _, _) => n } //~ error[bad-pattern]

default Order dec
$include <prelude.sail>

function same_number(v : bits(8), n : int) -> bool = unsigned(v) == n
function early(v : bits(8)) -> bool = match v { 15 => true, _ => false } //~ error[type-mismatch]
overload operator == = {same_number}
function late(v : bits(8)) -> bool = match v { 15 => true, _ => false }

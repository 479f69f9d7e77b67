default Order dec
$include <prelude.sail>

function exact(v : bits(8)) -> bits(4) = match v { 0x1 @ low : bits(4) => low, _ => 0x0 }
function rest(v : bits(8)) -> bits(5) = match v { 0b101 @ low => low, _ => 0b00000 }
function short(v : bits(8)) -> bits(3) = match v { 0x1 @ low : bits(3) => low, _ => 0b000 } //~ error[width-mismatch]
function long(v : bits(8)) -> unit = match v { 0x123 @ _ => (), _ => () } //~ error[width-mismatch]
function pieces(v : bits(8)) -> bits(4) = match v { x[1 .. 0] @ 0x0 @ x[3 .. 2] => x, _ => 0x0 }
function gap(v : bits(8)) -> unit = match v { x[1 .. 0] @ 0x0 @ x[4 .. 3] => (), _ => () } //~ error[bad-pattern]

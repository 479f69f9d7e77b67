default Order dec
$include <prelude.sail>

function high(x : bits(8)) -> bits(3) = match x { h : bits(3) @ _ => h }
function unknown(x : bits(8)) -> bits(3) = match x { h @ _ => h } //~ error[cannot-infer]

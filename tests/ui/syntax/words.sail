default Order dec
$include <prelude.sail>

val a : int int -> int //~ error[syntax]
val b : -> int //~ error[syntax]
function c(x : int) -> int = match x { => 1 } //~ error[syntax]
let d = if true 1 else 2 //~ error[syntax]
register e int //~ error[syntax]
let f = { let end = 1; 2 } //~ error[syntax]
struct g = { x : int; y : int } //~ error[syntax]
let i = 1 + ; //~ error[syntax]

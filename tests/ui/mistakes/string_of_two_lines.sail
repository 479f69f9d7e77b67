default Order dec
$include <prelude.sail>

let text = "one
two"
let broken = 1 + ; //~ error[syntax]

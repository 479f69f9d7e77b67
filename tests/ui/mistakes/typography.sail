default Order dec
$include <prelude.sail>

let a : string = “one” //~ error[syntax]
let b : string = “two”
let c : bool = 1 ≤ 2 //~ error[syntax] error[syntax]
// Comments and strings may have “anything”.
let d : string = "1 ≤ 2"
let e : int = b //~ error[type-mismatch]

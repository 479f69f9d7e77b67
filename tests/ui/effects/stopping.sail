// flags: --sail-version 0.19
default Order dec
$include <prelude.sail>

let asserts = {assert(true); 1} //~ error[side-effect]
let exits : int = if true then 1 else exit() //~ error[side-effect]
let _ = assert(true)

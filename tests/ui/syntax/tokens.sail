default Order dec
$include <prelude.sail>

let fine = "a\n\x41\065" /* comments /* nest */ here */
let escape = "a\qb" //~ error[syntax]
let module = 1 //~ error[syntax]
let a#b = 1 //~ error[syntax]
let /* é */ dash = 1 – 2 //~ error[syntax]
let closed = 1 */ //~ error[syntax]

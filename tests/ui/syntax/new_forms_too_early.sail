// flags: --sail-version 0.19
default Order dec
$include <prelude.sail>

struct point = { x : int, y : int }
bitfield Blank : bits(8) = {} //~ error[syntax]
let origin = struct point { x = 0, y = 0 } //~ error[syntax]
function a(n : int) -> int = n -1 //~ error[syntax]
function b(n : int) -> int = - n //~ error[syntax]
function c(n : int) -> bool = 0 < n < 9 //~ error[syntax]
function d(n : int) -> unit = foreach (i from 0 to n - 1) () //~ error[syntax]
function e() -> unit = while false { () } //~ error[syntax]

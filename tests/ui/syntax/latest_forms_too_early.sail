// flags: --sail-version 0.19
default Order dec
$include <prelude.sail>

$[first, second 1] //~ error[syntax]
val a : unit -> unit
$[data {x = 1,}] //~ error[syntax]
val b : unit -> unit
val c : int -> int = pure "c" //~ error[syntax]

type xlen : Int
type constraint xlen in {32, 64} //~ error[syntax]

function d(n : int) -> int = match n { $[x] $[y] (1 => 2), _ => 3 } //~ error[syntax]
function e() -> unit = foreach (i from 0 to 3) do { print_int("", i) } //~ error[syntax]
function f() -> unit = foreach i from 3 to 0 by 1 in dec { print_int("", i) } //~ error[syntax]
function g(n : int) -> unit = while n > 0 termination_measure(n) do { () } //~ error[syntax]
function h() -> unit = repeat termination_measure(1) { () } until true //~ error[syntax]

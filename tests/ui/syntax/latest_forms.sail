default Order dec
$include <prelude.sail>

$[first, second 1]
val a : unit -> unit
$[data {x = 1,}]
val b : unit -> unit
val c : int -> int = pure "c"

type xlen : Int
type constraint xlen in {32, 64}

function d(n : int) -> int = match n { $[x] $[y] (1 => 2), _ => 3 }
function e() -> unit = foreach (i from 0 to 3) do { print_int("", i) }
function f() -> unit = foreach i from 3 to 0 by 1 in dec { print_int("", i) }
function g(n : int) -> unit = while n > 0 termination_measure(n) do { () }
function h() -> unit = repeat termination_measure(1) { () } until true

scattered union sized('n : Int) constraint 'n > 0
union clause sized = Word : bits('n)
end sized

outcome fetch : bits('n) -> unit with 'n, constraint 'n in {32, 64}

// The library's own names, which a second `val` does not change.
val count_trailing_zeros : forall 'N, 'N >= 1. bits('N) -> range(0, 'N) //~ warning[duplicate]
function count_trailing_zeros(word) = 'N

$include <concurrency_interface/sysreg.sail>
instantiation sail_sys_reg_read with 'sys_reg_id = bits(12)
instantiation sail_sys_reg_write with 'id = bits(12)

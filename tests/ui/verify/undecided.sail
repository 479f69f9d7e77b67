// flags: verify --jobs 1
// status: 3
default Order dec
$include <prelude.sail>

val mystery = pure "mystery" : bits(8) -> bits(8)
val poke = impure "poke" : unit -> unit
val declared_only : unit -> bool

$property
function rests_on_a_pure_extern(x : bits(8)) -> bool = mystery(x) == x //~ warning[undecided]

$property
function holds_whatever_it_gives(x : bits(8)) -> bool = (mystery(x) & 0x00) == 0x00

$property
function an_impure_extern_may_do_anything() -> bool = { poke(); true } //~ warning[undecided]

$property
function no_body() -> bool = declared_only() | true //~ warning[undecided]

$property
function never_called(x : bits(8)) -> bool = { if x + 1 == x then poke(); true }

$property
function divides_by_zero(x : int) -> bool = tdiv_int(0, x) == 0 //~ warning[undecided]

$property
function any_width forall 'n, 'n >= 0. (x : bits('n)) -> bool = x == x //~ warning[undecided]

$property
function any_list(xs : list(bool)) -> bool = true //~ warning[undecided]

$property
function any_type forall ('a : Type). (x : 'a) -> bool = true //~ warning[undecided]

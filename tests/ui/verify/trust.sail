// flags: verify --jobs 1
default Order dec
$include <prelude.sail>

val scramble = pure "scramble" : int -> int
val store = pure "store" : int -> unit
val add = impure "add_int" : (int, int) -> int
register R : int

$property
function listed(x : int) -> bool = { sail_assume(x > 0); scramble(x) == scramble(x) & x > 0 }
$property
function effect_of_pure() -> bool = { let before = R; store(1); R == before } //~ warning[undecided]
$property
function impure_namesake() -> bool = add(1, 1) == 2 //~ warning[undecided]
$property
function one_key() -> bool = { let a : int = config k; let b : nat = config k; a == b }
$property
function type_of_other_path(n : int) -> bool = { //~ error[refuted-property]
  if n >= 0 then { let _ = undefined_range(0, n); () };
  n >= 0
}

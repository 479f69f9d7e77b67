// flags: verify --jobs 1
default Order dec
$include <prelude.sail>

infixr 1 ==>
function operator ==> (p : bool, q : bool) -> bool = not_bool(p) | q

$property
function empty_type forall 'n, 'n > 3 & 'n < 2. (n : int('n)) -> bool = false //~ warning[vacuous-property]

$property
function assumes_too_much(x : bits(4)) -> bool = { sail_assume(x + 1 == x); false } //~ warning[vacuous-property]

$property
function false_premise(x : bits(4)) -> bool = unsigned(x) > 15 ==> x == 0x0 //~ warning[vacuous-property]

$property
function always_leaves(x : bits(4)) -> bool = { //~ warning[vacuous-property]
  if unsigned(x) <= 15 then return true;
  x == 0x0
}

$property
function premise_met(x : bits(4)) -> bool = unsigned(x) > 14 ==> x == 0xF

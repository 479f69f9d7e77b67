default Order dec
$include <prelude.sail>

val checked : forall 'i. int('i) -> {'z, 'z == 0 & 'i < 8. int('z)}
function checked(i) = { assert(i < 8); 0 }
function with_bool forall 'a. (_ : int('a), _ : bool) -> unit = ()
function with_bit forall 'a. (_ : int('a), _ : bit) -> unit = ()
function bit_first forall 'a. (_ : bit, _ : int('a)) -> unit = ()
overload either = {with_bool, with_bit, bit_first}

function kept(v : bits(8), i : nat) -> unit = either(checked(i), v[i])
function never_had(v : bits(8), i : nat) -> unit = either(v[i], checked(i)) //~ error[unproved-constraint]

default Order dec
$include <prelude.sail>

outcome any_remainder : int -> nat = {
  val remainder : (int, int(4)) -> nat
  impl c(x) = remainder(x, 4)
}
instantiation any_remainder with remainder = _tmod_int_positive //~ warning[unproved-assumption]

outcome natural_remainder : nat -> nat = {
  val remainder : (nat, int(4)) -> nat
  impl c(x) = remainder(x, 4)
}
instantiation natural_remainder with remainder = _tmod_int_positive

function blank forall 'n. (n : int('n)) -> bits('n) = get_slice_int(n, 0, 0)
function first_of forall 'n 'm, 'm > 'n. (n : int('n), _ : int) -> int('n) = n

outcome padding : nat -> unit = {
  val zeros : forall 'n. int('n) -> bits('n)
  val choose : (nat, nat) -> nat
}
instantiation padding with zeros = blank, choose = first_of

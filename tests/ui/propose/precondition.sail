default Order dec
$include <prelude.sail>

val low_byte : forall 'n, 'n > 0. bits('n) -> bits(8)
function low_byte(word) = word[7 .. 0] //~ error[unproved-constraint]

val parity : forall 'n. bits('n) -> bit
function parity(word) = {
  var odd : bit = bitzero;
  foreach (i from 0 to 15) { odd = xor_vec(odd, word[i]) }; //~ error[unproved-constraint]
  odd
}

// No precondition can be met together with the one that it has, so none is proposed.
val narrow : forall 'n, 'n < 4. bits('n) -> bit
function narrow(word) = word[7] //~ error[unproved-constraint]

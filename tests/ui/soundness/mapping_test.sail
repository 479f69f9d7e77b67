default Order dec
$include <prelude.sail>

// A guard assumes that the result has a width, so whoever asks whether it matches must show that.
val widen : forall 'n. int('n) <-> bits('n)
mapping widen = { forwards n if unsigned(get_slice_int(n, 1, 0)) == 1 => get_slice_int(n, 0, 0) }

function natural(n : nat) -> bool = widen_forwards_matches(n)
function any(n : int) -> bool = widen_forwards_matches(n) //~ warning[unproved-assumption]

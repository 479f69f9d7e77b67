default Order dec
$include <prelude.sail>

// That `'width` is large enough is known only once `checked` has its value.
let 'width : nat = 2
val early : unit -> {'p, 'width >= 8. int('p)}
val late : unit -> bits(4)
let checked = early()

bitfield word : bits('width) = {
  high : 7 .. 4, //~ error[unproved-constraint]
  low : 3 .. 0,
}

let nibble = late()

function early() = {
  let _ = Mk_word(sail_zeros(width))[high];
  assert(width >= 8);
  0
}
function late() = Mk_word(sail_zeros(width))[low]

default Order dec
$include <prelude.sail>

let 'width : nat = 2
val early : unit -> {'p, 'width >= 8. int('p)}
let checked = early()

function early() = {
  let _ = get_slice_int(width - 8, 0, 0); //~ warning[unproved-assumption]
  assert(width >= 8);
  0
}
function late() -> int = unsigned(get_slice_int(width - 8, 0, 0))

default Order dec
$include <prelude.sail>

val some : unit -> int
function two() -> unit = {
  let 'x = some();
  let y : int('x) = x;
  let 'x = some();
  let _z : int('x) = y; //~ error[unproved-constraint]
  ()
}

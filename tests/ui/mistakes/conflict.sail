default Order dec
$include <prelude.sail>

function f(c : bool) -> int = {
<<<<<<< ours //~ error[syntax]
  let n = 1;
=======
  let n = { 2;
>>>>>>> theirs
  if n then 1 else 2 //~ error[type-mismatch]
}

default Order dec
$include <prelude.sail>

// Were the `else` to belong to the outer `if`, nothing would be known of `b` there.
function f forall 'n 'm. (a : int('n), b : int('m)) -> unit =
  if a > 0 then if b > 0 then () else _prove(constraint('n > 0 & 'm <= 0))

default Order dec
$include <prelude.sail>

function forwards_by(v : bits(8), n : range(1, 4)) -> unit = foreach (i from 0 to 7 by n) { let _ = v[i]; () }
function not_relied_on(n : int) -> unit = foreach (i from 0 to 7 by n) ()
function relied_on(v : bits(8), n : int) -> unit =
  foreach (i from 7 downto 0 by n) { let _ = v[i]; () } //~ warning[unproved-assumption]
function never_ends() -> unit = foreach (i from 0 to 7 by 0) () //~ warning[unproved-assumption]

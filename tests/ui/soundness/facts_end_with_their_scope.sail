default Order dec
$include <prelude.sail>

union exception = { Bad : unit }
val small : forall 'i. int('i) -> {'z, 'z == 0 & 'i < 8. int('z)}
function small(i) = { assert(i < 8); 0 }

function after_try(v : bits(8), i : nat) -> bit = {
  try { if i > 7 then throw Bad() } catch { _ => () };
  v[i] //~ error[unproved-constraint]
}
function inside_try(v : bits(8), i : nat) -> bit = try { if i > 7 then throw Bad(); v[i] } catch { _ => bitzero }

function after_loop(v : bits(8), i : nat, n : int) -> bit = {
  if i > 7 then foreach (k from 0 to n) return bitzero;
  v[i] //~ error[unproved-constraint]
}
function after_failed_guard(v : bits(8), i : nat, b : bool) -> bit = match b {
  true if i < 8 => v[i],
  _ => v[i], //~ error[unproved-constraint]
}
function after_short_circuit(v : bits(8), i : nat, b : bool) -> bit = {
  let ran = b & small(i) == 0;
  if ran then v[i]
  else v[i] //~ error[unproved-constraint]
}

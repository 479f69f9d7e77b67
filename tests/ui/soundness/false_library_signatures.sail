default Order dec
$include <prelude.sail>

function of_natural(v : bits(8), i : nat) -> bit = { let r = tmod_int(i, 8); if r < 8 then v[r] else bitzero }
function not_relied_on(i : int) -> int = tmod_int(i, 8)
function of_any(v : bits(8), i : int) -> bit = {
  let r = tmod_int(i, 8); //~ warning[unproved-assumption]
  if r < 8 then v[r] else bitzero
}
function full_range() -> range(1, 3) = undefined_range(1, 3)
function empty_range(v : bits(8)) -> bit = { let x = undefined_range(3, 1); v[100] } //~ warning[unproved-assumption]

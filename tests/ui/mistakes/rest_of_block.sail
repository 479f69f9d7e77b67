default Order dec
$include <prelude.sail>

// Each statement has a fault of its own.
function each(v : bits(8)) -> unit = {
  let a = v[8]; //~ error[unproved-constraint]
  var b = absent(v); //~ error[unknown-name]
  let (c, d) = v; //~ error[bad-pattern]
  v = 0x00; //~ error[bad-assignment]
  assert(absent_too(v)); //~ error[unknown-name]
  let e : bits(4) = v; //~ error[width-mismatch]
}

// Uses of what a failed statement would have bound say nothing more.
function bound(v : bits(8), n : int) -> bits(8) = {
  let n = v[9]; //~ error[unproved-constraint]
  var sum = n + 1;
  sum = "text";
  let 'width = length(v) + true; //~ error[no-overload]
  let wide : bits('width) = sail_zeros(width);
  v @ n
}

// An assertion that is in error excuses only the proofs that it may have been for.
function asserted(v : bits(8), i : nat, j : nat) -> bit = {
  assert(i < 0x8); //~ error[type-mismatch]
  let a = v[i];
  v[j] //~ error[unproved-constraint]
}

function left_early(v : bits(8), i : nat) -> bit = {
  if index >= 8 then return bitzero; //~ error[unknown-name]
  let a = v[8]; //~ error[unproved-constraint]
  v[i]
}

// The doubt ends with its block.
function scoped(v : bits(8), i : nat) -> bit = {
  if v == 0x00 then { assert(i < 0x8); () }; //~ error[type-mismatch]
  v[i] //~ error[unproved-constraint]
}

// Branches are read even when what leads into them is in error.
function branches(v : bits(8), i : nat) -> unit = {
  let n = missing(); //~ error[unknown-name]
  if n < 8 then { let a = v[i]; () } else first(); //~ error[unknown-name]
  foreach (k from 0 to n) { let a = v[k]; second() }; //~ error[unknown-name]
  while n > 0 do third(); //~ error[unknown-name]
  match n { (x, y) => { let z = x + y; fourth() } } //~ error[unknown-name]
}

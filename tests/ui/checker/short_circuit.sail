default Order dec
$include <prelude.sail>

function tested(i : nat, v : bits(8)) -> bool = i < 8 & v[i] == bitone
function or_else(i : nat, v : bits(8)) -> bool = i >= 8 | v[i] == bitone
function wrong_way(i : nat, v : bits(8)) -> bool = i < 8 | v[i] == bitone //~ error[unproved-constraint]

// What the right operand establishes holds only if it ran.
val never : unit -> {('p : Bool), false. bool('p)}
function skipped(c : bool, v : bits(8)) -> bit = { let _b = c & never(); if c then bitzero else v[8] } //~ error[unproved-constraint]

// A constant does not excuse the operand that it switches off.
let xlen = 64
function configured(v : bits(6)) -> bool = xlen == 64 | v[6] == bitzero //~ error[unproved-constraint]

// An overload that always evaluates its right operand gets no help from the left.
val mask : (bool, bit) -> bit
overload operator & = {mask}
function eager(i : nat, v : bits(8)) -> bit = i < 8 & v[i] //~ error[unproved-constraint]
function eager_inside(i : nat, v : bits(8)) -> bool = { let b = i < 8 & v[i]; b == bitone } //~ error[unproved-constraint]

default Order dec
$include <prelude.sail>

function tested(i : nat, v : bits(8)) -> bool = i < 8 & v[i] == bitone
function or_else(i : nat, v : bits(8)) -> bool = i >= 8 | v[i] == bitone
function wrong_way(i : nat, v : bits(8)) -> bool = i < 8 | v[i] == bitone //~ error[unproved-constraint]

// What the right operand establishes holds only if it ran.
val never : unit -> {('p : Bool), false. bool('p)}
function skipped(c : bool, v : bits(8)) -> bit = { let _b = c & never(); if c then bitzero else v[8] } //~ error[unproved-constraint]

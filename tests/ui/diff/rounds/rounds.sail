default Order dec
$include <prelude.sail>

register PC : bits(32)
register LAST : bits(32)
register COUNT : bits(32)

function extracted() -> unit = while PC != LAST do { PC = PC + 4; COUNT = COUNT + 1 }
function counted(n : int) -> int = {
  var sum : int = 0;
  foreach (i from 0 to n) sum = sum + i + i;
  sum
}
val recursive : int -> int
function recursive(n) = if n <= 0 then 0 else 2 + recursive(n - 1)

// Each of these differs only after more rounds than are unrolled.
function late_round() -> int = {
  var n : int = 0;
  while PC != LAST do { PC = PC + 1; n = n + 1 };
  n
}
function other_start() -> bool = {
  var n : int = 0;
  while PC != LAST do { PC = PC + 1; n = n + 1 };
  n == 100000
}
function other_step(n : int) -> int = if n <= 0 then 0 else other_step(n - 1) + 1

// flags: diff --base-dir rounds --unroll 4 --max-work 0.1
default Order dec
$include <prelude.sail>

register PC : bits(32)
register LAST : bits(32)
register COUNT : bits(32)

function advance() -> unit = { PC = PC + 4; COUNT = COUNT + 1 }
function extracted() -> unit = while PC != LAST do advance()
function counted(n : int) -> int = {
  var sum : int = 0;
  foreach (i from 0 to n) sum = 2 * i + sum;
  sum
}
val recursive : int -> int
function recursive(n) = if n <= 0 then 0 else recursive(n - 1) + 2

// Each of these differs only after more rounds than are unrolled.
function late_round() -> int = { //~ warning[undecided]
  var n : int = 0;
  while PC != LAST do { PC = PC + 1; n = if n == 100000 then n else n + 1 };
  n
}
function other_start() -> bool = { //~ warning[undecided]
  var n : int = 1;
  while PC != LAST do { PC = PC + 1; n = n + 1 };
  n == 100000
}
function other_step(n : int) -> int = if n <= 0 then 0 else other_step(n - 2) + 1 //~ error[changed-behaviour]

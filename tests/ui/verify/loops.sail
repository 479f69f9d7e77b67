// flags: verify --jobs 1 --unroll 20
// status: 3
default Order dec
$include <prelude.sail>

function sum_to(n : int) -> int = {
  var total : int = 0;
  foreach (i from n downto 1) total = total + i;
  total
}

$property
function gauss(n : range(0, 20)) -> bool = 2 * sum_to(n) == n * (n + 1)

$property
function one_past_the_bound(n : range(0, 22)) -> bool = 2 * sum_to(n) == n * (n + 1) //~ warning[undecided]

$property
function bounds_need_no_unrolling(n : nat) -> bool = sum_to(n) >= 0

$property
function fixed_rounds_do_not_count() -> bool = sum_to(100) == 5050

$property
function while_ends(x : bits(8)) -> bool = {
  var rest = x;
  var ones : int = 0;
  while rest != 0x00 do { rest = rest & (rest + 0xFF); ones = ones + 1 };
  ones <= 8 & (ones == 8) == (x == 0xFF)
}

$property
function repeat_runs_once(x : bool) -> bool = {
  var rounds : int = 0;
  repeat { rounds = rounds + 1 } until x | rounds == 3;
  rounds == (if x then 1 else 3)
}

$property
function only_a_return_ends_it(n : nat) -> bool = { //~ warning[undecided]
  var i : int = 0;
  while true do { if i == n then return true; i = i + 1 };
  false
}

val depth : int -> int
function depth(n) = if n <= 0 then 0 else 1 + depth(n - 1)

$property
function recursion_within_a_guard(n : int) -> bool = if 0 <= n & n < 12 then depth(n) == n else true

$property
function recursion_without_end(n : nat) -> bool = depth(n) == n //~ warning[undecided]

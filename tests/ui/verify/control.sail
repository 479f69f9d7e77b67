// flags: verify --jobs 1
default Order dec
$include <prelude.sail>

union exception = { Small : bits(4), Fatal : unit }

register count : int
register flag : bool

function check(x : bits(4)) -> bits(4) = {
  count = count + 1;
  if unsigned(x) < 3 then throw Small(x);
  if x == 0xF then throw Fatal(); //~ error[refuted-property]
  x
}

$property
function effects_before_a_throw_stay(x : bits(4)) -> bool = {
  let before = count;
  var stage : int = 0;
  let y : bits(4) = try {
    try { stage = 1; let y = check(x); stage = 2; y } catch { Small(y) => y }
  } catch {
    Fatal() => { stage = stage + 10; 0xF },
    _ => 0x0,
  };
  y == x & count == before + 1 & stage == (if x == 0xF then 11 else if unsigned(x) < 3 then 1 else 2)
}

$property
function uncaught(x : bits(4)) -> bool = {
  count = 0;
  try { check(x) == x } catch { Small(_) => true }
}

function lowest_set(x : bits(8)) -> int = {
  foreach (i from 0 to 7) {
    flag = true;
    if x[i] == bitone then return i;
    flag = false
  };
  8
}

$property
function early_return_merges_state(x : bits(8)) -> bool = lowest_set(x) == count_trailing_zeros(x) & flag == (x != 0x00)

$property
function early_return_near_miss(x : bits(8)) -> bool = lowest_set(x) < 8 //~ error[refuted-property]

$property
function right_operand_is_lazy(x : bits(4)) -> bool = unsigned(x) < 3 | x == 0xF | check(x) == x

$property
function assertion(x : bits(4)) -> unit = assert(x != 0x7, "seven") //~ error[refuted-property]

$property
function exits(x : bits(4)) -> bool = if x == 0x9 then exit() else true //~ error[refuted-property]

$[property]
function assumed(x : bits(4)) -> unit = { sail_assume(x != 0x7); assert(x != 0x7) }

$counterexample
function fails_a_match(x : bits(2)) -> bool =
  match x { 0b00 => true, 0b1 @ _ : bits(1) => true } //~ warning[incomplete-match] error[refuted-property]

default Order dec
$include <prelude.sail>

val unknown : int -> bool

function signs(n : int) -> int = match n {x if x > 0 => 1, 0 => 0, x if x < 0 => -1}
function no_zero(n : int) -> int = match n {x if x > 0 => 1, x if x < 0 => -1} //~ warning[incomplete-match]
function inside(n : option(nat)) -> int = match n {Some(x) if x > 0 => 1, Some(0) => 0, None() => 0}
function outer(n : int, b : bool) -> int = match b {_ if n > 0 => 1, true => 0, false if n < 0 => 2} //~ warning[incomplete-match]

function may_fail(b : bool) -> int = match b {true if unknown(1) => 1, false => 0} //~ warning[incomplete-match]
function no_evidence(n : int) -> int = match n {x if unknown(x) => 1, x if unknown(x + 1) => 0}

function shadowed(n : int) -> int = match n {
  x if x >= 0 => 0,
  3 => 1, //~ warning[redundant-case]
  x if x > 5 => 2, //~ warning[redundant-case]
  -3 => 3,
  _ => 4,
}

function asked_twice(n : int) -> int = match n {x if unknown(x) => 0, x if unknown(x) => 1, _ => 2}

function left_nothing(n : range(0, 1)) -> int = match n {
  0 => 0,
  1 => 1,
  x if x < 2 => 2, //~ warning[redundant-case]
}

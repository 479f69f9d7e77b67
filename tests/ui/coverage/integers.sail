default Order dec
$include <prelude.sail>

function in_range(n : range(0, 2)) -> int = match n {0 => 0, 1 => 1, 2 => 2}
function gap(n : range(0, 2)) -> int = match n {0 => 0, 2 => 2} //~ warning[incomplete-match]
function nested(n : option({8, 16})) -> int = match n {Some(8) => 0, Some(16) => 1, None() => 2}
function nested_gap(n : option({8, 16})) -> int = match n {Some(8) => 0, None() => 2} //~ warning[incomplete-match]

function by_facts(n : range(0, 2)) -> int =
  if n > 1 then 0 else match n {0 => 0, 1 => 1}
function by_wrong_facts(n : range(0, 2)) -> int =
  if n < 1 then 0 else match n {0 => 0, 1 => 1} //~ warning[incomplete-match]

val linked : forall 'n 'm, 'n in {1, 2} & 'm == 2 * 'n. (int('n), int('m)) -> int
function linked(n, m) = match (n, m) {(1, 2) => 0, (2, 4) => 1}

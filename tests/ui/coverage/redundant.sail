default Order dec
$include <prelude.sail>

enum access = {Fetch, Load, Store}

function misspelt(a : access) -> int = match a {
  Fetch => 0,
  Laod => 1, //~ warning[misspelt-name]
  Store => 2,
}

function nothing_left(a : access) -> int = match a {
  Fetch => 0,
  Load => 1,
  Store => 2,
  _ => 3, //~ warning[redundant-case]
}

function twice(n : int) -> int = match n {
  1 => 0,
  1 => 1, //~ warning[redundant-case]
  _ => 2,
}

// Another configuration may need these.
type xlen : Int = 64
function by_setting() -> int = match sizeof(xlen) {32 => 0, 64 => 1, _ => 2}
function by_guard(n : int) -> int = match n {_ if sizeof(xlen) == 64 => 0, _ => 1}

// Theorem provers need these.
function after_bits(x : bits(1)) -> int = match x {0b0 => 0, 0b1 => 1, _ => 2}
function after_numbers(n : range(0, 1)) -> int = match n {0 => 0, 1 => 1, _ => 2}

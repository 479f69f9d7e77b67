default Order dec
$include <prelude.sail>

enum branch = {BEQ, BNE, BGEU}
let LIMIT : int = 8

function last(b : branch) -> int = match b {
  BEQ => 0,
  BNE => 1,
  BGUE => 2, //~ warning[misspelt-name]
}

function limit(n : int) -> int = match n {
  0 => 0,
  LIMIT => 1, //~ warning[misspelt-name]
}

union instr = { Branch : (branch, int), Nop : unit }
val cost : instr -> int
function clause cost(Nop()) = 0
function clause cost(Branch(BNEE, _)) = 1 //~ warning[misspelt-name]

// A variable that is used, or that is like no member, is meant.
function used(b : branch) -> branch = match b { BEQ => BNE, BGUE => BGUE }
function other(b : branch) -> int = match b { BEQ => 0, Other => 1 }

enum test = { LT, LTU }

function swapped(t : test) -> bool = match t {
  LT => true,
  LUT => false, //~ warning[misspelt-name]
}

default Order dec
$include <prelude.sail>

function first() -> int = {
  let x = 1
  x + 1 //~ error[syntax]
}

function second(x : int) -> int = {
  if x > 0 then (1 + 2 else 3 //~ error[syntax]
}

function unclosed() -> int = {
  second(1)
val third : int -> //~ error[syntax]

function fourth() -> int = first() + unclosed() + third(1) //~ error[syntax]

function still_checked() -> bool = 3 //~ error[type-mismatch]

default Order dec
$include <prelude.sail>

function f() -> int = {
  if true then { () } } //~ error[syntax]
  let x = 1;
  let y = 2;
  x + y
}

function g() -> int = 1

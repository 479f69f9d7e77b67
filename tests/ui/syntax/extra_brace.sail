default Order dec
$include <prelude.sail>

function f() -> int = {
  if true then { () } }
  let x = 1; //~ error[syntax]
  let y = 2;
  x + y
}

function g() -> int = 1

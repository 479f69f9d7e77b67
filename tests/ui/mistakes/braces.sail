default Order dec
$include <prelude.sail>

function unclosed(c : bool) -> int = {
  if c then {
    print_int("", 1)
  ; //~ error[syntax]
  1
}

function unopened(c : bool) -> int = {
  if c then //~ error[syntax]
    print_int("", 1)
  };
  1
}

function extra() -> int = {
  let x = abs_int(1)); //~ error[syntax]
  x
}

function uses() -> int = unclosed(true) + unopened(true) + extra()

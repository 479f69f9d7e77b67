default Order dec
$include <prelude.sail>

overload operator <_u = {lt_int}
function first(x : int) -> bool = x <_u 1 //~ error[syntax]
function second(x : int) -> bool = x <_u 2

function call(x : string) -> unit = {
  print_endline x; //~ error[syntax]
}

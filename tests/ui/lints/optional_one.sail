// flags: --warn unused-variable
default Order dec
$include <prelude.sail>

val old : bits(8) -> unit effect {rreg}
type small = {|1, 2|}

function f(a : int, _b : int) -> int = {
  let unused = a; //~ warning[unused-variable]
  var fixed : int = 1;
  var total : int = 0;
  let 'n = 3;
  total = total + fixed + sizeof('n);
  total
}

// flags: run
default Order dec
$include <prelude.sail>

function say(n : range(0, 3)) -> range(0, 3) = { print_int("", n); n }

function main() -> unit = {
  let (_, _) = (say(0), say(1));
  var a : int = 0;
  var b : int = 1;
  (a, b) = (b, a);
  print_int("a ", a);
  print_int("b ", b);
  var v : vector(4, int) = [0, 0, 0, 0];
  v[say(2)] = say(3);
  print_int("v[2] ", v[2])
}

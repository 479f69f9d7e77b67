// flags: run
default Order dec
$include <prelude.sail>

union exception = { Caught : int, Loose : int }

function main() -> unit = {
  try throw Caught(1) catch { Caught(n) => print_int("caught ", n) };
  throw Loose(2) //~ error[run-time]
}

// flags: run
default Order dec
$include <prelude.sail>

function main() -> unit = {
  print_endline("before");
  assert(1 + 1 == 3, "arithmetic"); //~ error[run-time]
  print_endline("after")
}

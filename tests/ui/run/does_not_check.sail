// flags: run
default Order dec
$include <prelude.sail>

function main() -> unit = { print_endline("never"); let _ : bits(8) = 0x1; () } //~ error[width-mismatch]

default Order dec
$include <prelude.sail>

type word = bits(widht) //~ error[unknown-name]
function low(v : word) -> bit = v[0]
function caller() -> bit = low(0x0)
function two_faults(v : bits(8)) -> unit = {
  let _a : bit = v[8]; //~ error[unproved-constraint]
  let _b : bit = v[9]; //~ error[unproved-constraint]
  ()
}

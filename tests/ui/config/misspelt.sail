// flags: --config misspelt/machine.json
default Order dec
$include <prelude.sail>

type xlen : Int = config xlen
type vlen : Int = config vector.length //~ warning[bad-config]

let mask : bits(8) = config mask
let fits : bits(8) = config fits

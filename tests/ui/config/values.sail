// flags: --config values/machine.json
default Order dec
$include <prelude.sail>

type xlen : Int = config xlen
constraint xlen in {32, 64}

enum mode = {User, Machine}
union memory = {Rom : unit, Ram : range(1, 8)}
struct region = {base : int, kind : memory}

let harts : range(1, 8) = config harts
let name : string = config name
let mode : mode = config mode
let mask : bits(xlen) = config mask
let id : bits(8) = config id
let pins : bits(2) = config pins
let pin_levels : vector(2, bool) = config pins
let regions : list(region) = config regions

// A branch that this configuration never takes asks nothing of it.
function narrow() -> bits(32) = if sizeof(xlen) == 32 then config mask else 0x0000_0000

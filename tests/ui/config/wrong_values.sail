// flags: --config values/machine.json
default Order dec
$include <prelude.sail>

type xlen : Int = config xlen

enum mode = {User, Supervisor}
union memory = {Rom : unit, Ram : range(1, 8)}
struct region = {base : nat, kind : memory}
struct sized = {base : int, size : int}
struct unbacked = {kind : option(unit)}

let harts : range(1, 2) = config harts //~ error[bad-config]
let name : int = config name //~ error[bad-config]
let mode : mode = config mode //~ error[bad-config]
let mask : bits(32) = config mask //~ error[bad-config]
let id : bits(xlen) = config id //~ error[bad-config]
let pins : vector(3, bool) = config pins //~ error[bad-config]
let regions : list(region) = config regions //~ error[bad-config]
let sizes : list(sized) = config regions //~ error[bad-config]
let kinds : list(unbacked) = config regions //~ error[bad-config]
let inside : int = config xlen.bytes //~ error[bad-config]
let absent : int = config cache.size //~ warning[bad-config]

// flags: --config wrong_values/machine.json
default Order dec
$include <prelude.sail>

type xlen : Int = config xlen

enum mode = {User, Supervisor}
union memory = {Rom : unit, Ram : range(1, 8)}
struct region = {base : nat, kind : memory}
struct sized = {base : int, size : int}
struct unbacked = {kind : option(unit)}

let harts : range(1, 2) = config harts
let name : int = config name
let mode : mode = config mode
let mask : bits(32) = config mask
let id : bits(xlen) = config id
let pins : vector(3, bool) = config pins
let regions : list(region) = config regions
let sizes : list(sized) = config regions
let kinds : list(unbacked) = config regions
let inside : int = config xlen.bytes
let absent : int = config cache.size //~ warning[bad-config]

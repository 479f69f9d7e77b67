default Order dec
$include <prelude.sail>

register gprs : vector(32, bits(64))
register A : bits(8)
register B : bits(8)
let has_unit : bool = config unit.supported
struct info = { virtual_address : bits(64), physical_address : bits(64), context : bits(64), size : int, owner : bits(64) }
val announce = impure "announce" : info -> unit
let mask : bits(8) = config mask

function one_element() -> unit = gprs[17] = sail_zero_extend(0x1, 64)
function one_field(a : bits(64)) -> unit =
  announce(struct { virtual_address = a, physical_address = a, context = a, size = 0, owner = a })
function neither_fails(x : bits(2)) -> bool = { assert(has_unit); true }
function two_ways(x : bits(8)) -> unit = {
  if x == 0x01 then A = 0x01;
  if x == 0x02 then B = 0x01
}
function edited_line(v : bits(8)) -> bits(8) =
  v

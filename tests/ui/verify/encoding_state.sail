// flags: verify --jobs 1 --encoding code
default Order dec
$include <prelude.sail>

register wide : bool

union instruction = { Narrow : unit, Wide : unit, Count : range(1, 5) }

mapping code : instruction <-> bits(8) = {
  Narrow() <-> 0x10 when not_bool(wide),
  Wide() <-> 0x10, //~ warning[overlapping-encoding]
  backwards 0b001000 @ n : bits(2) => Count(unsigned(n) + 1),
  forwards Count(n) => 0b001000 @ get_slice_int(2, n - 1, 0), //~ error[broken-round-trip]
}

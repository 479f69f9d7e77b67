// flags: verify --jobs 1 --encoding code
default Order dec
$include <prelude.sail>

// Clauses that share bits, but never in one state; and a mapping that starts from its bits.
register wide : bool

union instruction = { Narrow : bits(4), Wide : bits(4), Zero : unit, Count : range(1, 4) }

mapping code : bits(8) <-> instruction = {
  0x1 @ r <-> Narrow(r) when not_bool(wide),
  0x1 @ r <-> Wide(r) when wide & r != 0x0,
  0x10 <-> Zero() when wide,
  forwards 0b001000 @ n : bits(2) => Count(unsigned(n) + 1),
  backwards Count(n) => 0b001000 @ get_slice_int(2, n - 1, 0),
}

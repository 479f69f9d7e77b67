// An emulator's flat memory, for use in the `impl` of an outcome. An access is of 'n bytes at an address of 'addrsize bits.
$ifndef _EMULATOR_MEMORY
$define _EMULATOR_MEMORY

// Allows `#` in names.
$sail_internal

$include <vector.sail>

val read_mem# : forall ('a : Type) 'n 'addrsize, 'n >= 0 & 'addrsize in {32, 64}.
  ('a, int('addrsize), bits('addrsize), int('n)) -> bits(8 * 'n)
val read_mem_ifetch# : forall ('a : Type) 'n 'addrsize, 'n >= 0 & 'addrsize in {32, 64}.
  ('a, int('addrsize), bits('addrsize), int('n)) -> bits(8 * 'n)
val read_mem_exclusive# : forall ('a : Type) 'n 'addrsize, 'n >= 0 & 'addrsize in {32, 64}.
  ('a, int('addrsize), bits('addrsize), int('n)) -> bits(8 * 'n)

val write_mem# : forall ('a : Type) 'n 'addrsize, 'n > 0 & 'addrsize in {32, 64}.
  ('a, int('addrsize), bits('addrsize), int('n), bits(8 * 'n)) -> bool
val write_mem_exclusive# : forall ('a : Type) 'n 'addrsize, 'n > 0 & 'addrsize in {32, 64}.
  ('a, int('addrsize), bits('addrsize), int('n), bits(8 * 'n)) -> bool

val read_tag# = impure "emulator_read_tag" : forall 'addrsize, 'addrsize in {32, 64}. (int('addrsize), bits('addrsize)) -> bool
val write_tag# = impure "emulator_write_tag" : forall 'addrsize, 'addrsize in {32, 64}. (int('addrsize), bits('addrsize), bool) -> unit

$endif

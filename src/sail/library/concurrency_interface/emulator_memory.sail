// An emulator's flat memory, for use in the `impl` of an outcome. An access is of 'n bytes at an address of 'a bits.
$ifndef _EMULATOR_MEMORY
$define _EMULATOR_MEMORY

// Allows `#` in names.
$sail_internal

$include <vector.sail>

val read_mem# : forall ('request : Type) 'n 'a, 'n >= 0 & 'a in {32, 64}.
  ('request, int('a), bits('a), int('n)) -> bits(8 * 'n)
val read_mem_ifetch# : forall ('request : Type) 'n 'a, 'n >= 0 & 'a in {32, 64}.
  ('request, int('a), bits('a), int('n)) -> bits(8 * 'n)
val read_mem_exclusive# : forall ('request : Type) 'n 'a, 'n >= 0 & 'a in {32, 64}.
  ('request, int('a), bits('a), int('n)) -> bits(8 * 'n)

val write_mem# : forall ('request : Type) 'n 'a, 'n > 0 & 'a in {32, 64}.
  ('request, int('a), bits('a), int('n), bits(8 * 'n)) -> bool
val write_mem_exclusive# : forall ('request : Type) 'n 'a, 'n > 0 & 'a in {32, 64}.
  ('request, int('a), bits('a), int('n), bits(8 * 'n)) -> bool

val read_tag# = impure "emulator_read_tag" : forall 'a, 'a in {32, 64}. (int('a), bits('a)) -> bool
val write_tag# = impure "emulator_write_tag" : forall 'a, 'a in {32, 64}. (int('a), bits('a), bool) -> unit

$endif

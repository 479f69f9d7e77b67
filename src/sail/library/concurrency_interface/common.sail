// Announcements that a specification makes to a concurrency model. Most do nothing unless SYMBOLIC is defined.
$ifndef _CONCURRENCY_INTERFACE_COMMON
$define _CONCURRENCY_INTERFACE_COMMON

$include <vector.sail>
$include <option.sail>
$include <result.sail>
$include <concurrency_interface/emulator_memory.sail>

$target_set emulator c ocaml interpreter

// A cycle is the execution of one instruction.
val sail_end_cycle = impure "cycle_count" : unit -> unit
val sail_get_cycle_count = impure "get_cycle_count" : unit -> int

$ifdef SYMBOLIC
val sail_instr_announce = impure "instr_announce" : forall 'n, 'n > 0. bits('n) -> unit
val sail_branch_announce = impure "branch_announce" : forall 'addrsize, 'addrsize in {32, 64}. (int('addrsize), bits('addrsize)) -> unit
val sail_reset_registers = pure "reset_registers" : unit -> unit
val sail_synchronize_registers = pure "synchronize_registers" : unit -> unit
val sail_mark_register = pure "mark_register" : forall ('a : Type). (register('a), string) -> unit
val sail_mark_register_pair = pure "mark_register_pair" : forall ('a : Type) ('b : Type).
  (register('a), register('b), string) -> unit
val __monomorphize = pure "monomorphize" : forall 'n, 'n >= 0. bits('n) -> bits('n)
$else
function sail_instr_announce forall 'n, 'n > 0. (_ : bits('n)) -> unit = ()
function sail_branch_announce forall 'addrsize, 'addrsize in {32, 64}. (_ : int('addrsize), _ : bits('addrsize)) -> unit = ()
function sail_reset_registers() -> unit = ()
function sail_synchronize_registers() -> unit = ()
function sail_mark_register forall ('a : Type). (_ : register('a), _ : string) -> unit = ()
function sail_mark_register_pair forall ('a : Type) ('b : Type). (_ : register('a), _ : register('b), _ : string) -> unit = ()
function __monomorphize forall 'n, 'n >= 0. (value : bits('n)) -> bits('n) = value
$endif

$ifdef KEEL_SAIL_0_20
function __monomorphize_int forall 'n. (value : int('n)) -> int('n) = value
function __monomorphize_bool forall ('p : Bool). (value : bool('p)) -> bool('p) = value
$endif

// Marks that steer the analysis of dependencies through registers
function sail_ignore_write_to forall ('a : Type). (target : register('a)) -> unit = sail_mark_register(target, "ignore_write")
function sail_pick_dependency forall ('a : Type). (target : register('a)) -> unit = sail_mark_register(target, "pick")

$endif

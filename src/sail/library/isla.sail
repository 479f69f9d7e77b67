// Hints for the Isla symbolic executor, which defines SYMBOLIC. Anywhere else they do nothing.
$ifndef _ISLA
$define _ISLA

$ifdef SYMBOLIC
val isla_reset_registers = pure "reset_registers" : unit -> unit
val isla_synchronize_registers = pure "synchronize_registers" : unit -> unit
val isla_interrupt_pending = pure "interrupt_pending" : unit -> bool
val isla_monomorphize = pure "monomorphize" : forall 'n, 'n >= 0. bits('n) -> bits('n)
val isla_log_event = pure "log_event" : forall ('a : Type). (string, 'a) -> unit
val isla_mark_register = pure "mark_register" : forall ('a : Type). (register('a), string) -> unit
val isla_mark_register_pair = pure "mark_register_pair" : forall ('a : Type) ('b : Type).
  (register('a), register('b), string) -> unit
$else
function isla_reset_registers() -> unit = ()
function isla_synchronize_registers() -> unit = ()
function isla_interrupt_pending() -> bool = false
function isla_monomorphize forall 'n, 'n >= 0. (value : bits('n)) -> bits('n) = value
function isla_log_event forall ('a : Type). (_ : string, _ : 'a) -> unit = ()
function isla_mark_register forall ('a : Type). (_ : register('a), _ : string) -> unit = ()
function isla_mark_register_pair forall ('a : Type) ('b : Type). (_ : register('a), _ : register('b), _ : string) -> unit = ()
$endif

function isla_ignore_write_to forall ('a : Type). (target : register('a)) -> unit = isla_mark_register(target, "ignore_write")

$endif

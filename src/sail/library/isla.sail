// Hints for the Isla symbolic executor, which defines SYMBOLIC. Anywhere else they do nothing.
$ifndef _ISLA
$define _ISLA

$ifdef SYMBOLIC
val isla_reset_registers = pure "reset_registers" : unit -> unit
val isla_synchronize_registers = pure "synchronize_registers" : unit -> unit
val isla_interrupt_pending = pure "interrupt_pending" : unit -> bool
val isla_monomorphize = pure "monomorphize" : forall 'w, 'w >= 0. bits('w) -> bits('w)
val isla_log_event = pure "log_event" : forall ('t : Type). (string, 't) -> unit
val isla_mark_register = pure "mark_register" : forall ('t : Type). (register('t), string) -> unit
val isla_mark_register_pair = pure "mark_register_pair" : forall ('t : Type) ('u : Type).
  (register('t), register('u), string) -> unit
$else
function isla_reset_registers() -> unit = ()
function isla_synchronize_registers() -> unit = ()
function isla_interrupt_pending() -> bool = false
function isla_monomorphize forall 'w, 'w >= 0. (value : bits('w)) -> bits('w) = value
function isla_log_event forall ('t : Type). (_ : string, _ : 't) -> unit = ()
function isla_mark_register forall ('t : Type). (_ : register('t), _ : string) -> unit = ()
function isla_mark_register_pair forall ('t : Type) ('u : Type). (_ : register('t), _ : register('u), _ : string) -> unit = ()
$endif

function isla_ignore_write_to forall ('t : Type). (target : register('t)) -> unit = isla_mark_register(target, "ignore_write")

$endif

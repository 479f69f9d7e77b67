// Primitives that only models translated from ASL call.
$ifndef _ASL_COMPAT
$define _ASL_COMPAT

// These set a flag in an emulator's run-time system, and change nothing in the model.

val __SleepRequest = impure "sleep_request" : unit -> unit
function __SleepRequest() = ()

val __WakeupRequest = impure "wakeup_request" : unit -> unit
function __WakeupRequest() = ()

/*! Prints the character with this code. */
val putchar = pure "putchar" : int -> unit

$endif

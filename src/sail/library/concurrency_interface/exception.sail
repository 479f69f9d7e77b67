// The events of entering and leaving an exception handler.
$ifndef _CONCURRENCY_INTERFACE_ERET
$define _CONCURRENCY_INTERFACE_ERET

$sail_internal

$include <concurrency_interface/common.sail>

$ifdef KEEL_SAIL_0_20
$ifdef CONCURRENCY_INTERFACE_V2
$define _CONCURRENCY_INTERFACE_ERET_V2
$endif
$endif

$ifdef _CONCURRENCY_INTERFACE_ERET_V2
outcome sail_take_exception : 'exn -> unit with 'exn : Type
outcome sail_return_exception : unit -> unit
$else
outcome sail_take_exception : 'fault -> unit with 'fault : Type
outcome sail_return_exception : 'pa -> unit with 'pa : Type
$endif

outcome sail_system_register_write : unit -> unit

$endif

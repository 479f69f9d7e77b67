// The event of invalidating cached translations.
$ifndef _CONCURRENCY_INTERFACE_TLBI
$define _CONCURRENCY_INTERFACE_TLBI

$sail_internal

$include <concurrency_interface/common.sail>

outcome sail_tlbi : 'tlbi -> unit with 'tlbi : Type

$endif

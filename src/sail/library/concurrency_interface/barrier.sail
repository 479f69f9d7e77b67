// The event of a memory barrier.
$ifndef _CONCURRENCY_INTERFACE_BARRIER
$define _CONCURRENCY_INTERFACE_BARRIER

$sail_internal

$include <concurrency_interface/common.sail>

outcome sail_barrier : 'barrier -> unit with 'barrier : Type

$endif

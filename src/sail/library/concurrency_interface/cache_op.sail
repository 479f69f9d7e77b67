// The event of cache maintenance.
$ifndef _CONCURRENCY_INTERFACE_CACHE_OP
$define _CONCURRENCY_INTERFACE_CACHE_OP

$sail_internal

$include <concurrency_interface/common.sail>

outcome sail_cache_op : 'cache_op -> unit with 'cache_op : Type

$endif

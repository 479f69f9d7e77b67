// flags: --sail-version 0.19
default Order dec
$include <prelude.sail>

$include <concurrency_interface.sail>
$ifndef _CONCURRENCY_INTERFACE_READ_WRITE
$include_error the memory interface must define its guard
$endif

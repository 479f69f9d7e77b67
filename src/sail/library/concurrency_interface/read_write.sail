// Memory accesses. Define CONCURRENCY_INTERFACE_V2 first to get the second form of the interface.
$ifndef _CONCURRENCY_INTERFACE_READ_WRITE
$define _CONCURRENCY_INTERFACE_READ_WRITE

$ifdef KEEL_SAIL_0_20
$ifdef CONCURRENCY_INTERFACE_V2
$include <concurrency_interface/read_write_v2.sail>
$else
$include <concurrency_interface/read_write_v1.sail>
$endif
$else
$include <concurrency_interface/read_write_v1.sail>
$endif

$endif

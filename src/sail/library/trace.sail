// An emulator's tracing switch. Outside an emulator it is always off.
$ifndef _TRACE
$define _TRACE

function is_tracing() -> bool = false
function enable_tracing() -> unit = ()
function disable_tracing() -> unit = ()

$endif

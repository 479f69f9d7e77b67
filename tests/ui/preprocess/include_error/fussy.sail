$ifndef READY
$include_error define READY before including this file
$endif

// The smallest exception type, for specifications that never ask what was thrown.
$ifndef _EXN_BASIC
$define _EXN_BASIC

newtype exception = Exception : unit

$endif

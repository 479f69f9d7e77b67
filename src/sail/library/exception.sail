// An exception type that any later file may extend with `union clause exception = ...`.
$ifndef _EXN
$define _EXN

scattered union exception

$endif

$ifndef INNER
$define INNER
$include "inner.sail"
let inner = 1
$endif

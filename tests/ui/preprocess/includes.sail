$include "includes/outer.sail"
$include "includes/inner.sail" // Guarded, so read once.
let total : int(1) = outer

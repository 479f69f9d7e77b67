// Sail lets a `let` shadow another.
default Order dec
$include <prelude.sail>

function shadowed() -> int(2) = { let x = 1; let x = x + 1; x }
function stale() -> int(1) = { let x = 1; let x = x + 1; x } //~ error[unproved-constraint]

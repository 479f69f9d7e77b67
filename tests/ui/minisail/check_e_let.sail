default Order dec
$include <prelude.sail>

function scoped() -> int(1) = let x = 1 in x
function escaped() -> int = { let y = (let x = 1 in x); x } //~ error[unknown-name]

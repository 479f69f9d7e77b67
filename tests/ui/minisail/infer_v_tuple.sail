default Order dec
$include <prelude.sail>

function pair() -> (int(1), bool) = { let t = (1, true); t }
function other() -> (int(2), bool) = { let t = (1, true); t } //~ error[type-mismatch]

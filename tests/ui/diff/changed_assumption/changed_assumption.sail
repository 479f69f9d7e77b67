default Order dec
$include <prelude.sail>

let width : int = config width

function is_wide() -> bool = width >= 8
function is_valid() -> bool = is_wide() & width <= 64

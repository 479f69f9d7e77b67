default Order dec
$include <prelude.sail>

val index : unit -> range(64, 120)
function held() -> int = { let 'at = index() - 64; sizeof('at + 7) }
function lost() -> int = { let _ as int('at) = index() - 64; sizeof('at + 7) } //~ error[cannot-infer]

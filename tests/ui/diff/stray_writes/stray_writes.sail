default Order dec
$include <prelude.sail>

register X : int
function other() -> unit = ()
function set(v : int) -> unit = X = v
function kept() -> unit = ()
function get() -> int = X + X + X
function also_kept() -> unit = ()

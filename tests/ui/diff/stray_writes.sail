// flags: diff --base-dir stray_writes
// status: 3
default Order dec
$include <prelude.sail>

function other() -> unit = ()
register Y : int
function set(v : int) -> unit = { let w = v; Y = w } //~ warning[undecided]
function kept() -> unit = ()
function also_kept() -> unit = ()
function is_cube(v : int) -> bool = v == Y * Y * Y

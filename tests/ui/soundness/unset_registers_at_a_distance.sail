default Order dec
$include <prelude.sail>

type lanes = range(1, 8)

function through(r : register(lanes)) -> lanes = *r
val last_reference : unit -> register(lanes)
val read_last : unit -> lanes

register first : lanes = 1
register by_old_reference : lanes = through(ref first)
register by_new_reference : lanes = through(last_reference()) //~ warning[uninitialised-read]

outcome ask : unit -> lanes = {
  val answer : unit -> lanes
  impl c() = answer()
}
instantiation ask with answer = read_last
register by_outcome : lanes = ask() //~ warning[uninitialised-read]

register last : lanes = 8
function last_reference() = ref last
function read_last() = last

// A `let` that binds nothing may have effects, and runs before any register is set.
let _ = first //~ warning[uninitialised-read]

$[undefined_gen skip]
struct own = { count : lanes }
register by_default : own //~ warning[uninitialised-read]
register spare : lanes
register in_good_time : own
function undefined_own() -> own = struct { count = spare }

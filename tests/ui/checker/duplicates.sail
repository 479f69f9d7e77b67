default Order dec
$include <prelude.sail>

enum colour = { Red, Green }
enum light = { Red } //~ error[duplicate]
struct colour = { level : int } //~ error[duplicate]
register ticks : int
register ticks : int //~ error[duplicate]
function once() -> unit = ()
function once() = () //~ error[duplicate]
function shadow(once : int) -> unit = () //~ error[duplicate]
function capture(ticks : int) -> unit = () //~ error[bad-pattern]
union tree = { Node : (tree, tree) } //~ error[ill-formed-type]

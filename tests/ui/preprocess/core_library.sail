// The core needs no include, and including the library later declares nothing twice.
register ticks : int = 0

function is_small() -> bool = lteq_int(__deref(ref ticks), __id(3))

default Order dec
$include <prelude.sail>

function is_large() -> bool = ticks > 3

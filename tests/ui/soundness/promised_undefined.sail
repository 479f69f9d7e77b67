default Order dec
$include <prelude.sail>

$[undefined_gen skip]
struct empty = { field : range(1, 0) } //~ warning[unproved-assumption]
register impossible : empty

$[undefined_gen skip]
struct width = { field : {8, 16} }
function undefined_width() -> width = struct { field = 8 }
register possible : width

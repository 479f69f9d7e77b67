default Order dec
$include <prelude.sail>

$[undefined_gen skip]
struct empty = { field : range(1, 0) } //~ warning[unproved-assumption]
register impossible : empty

$[undefined_gen skip]
struct width = { field : {8, 16} }
function undefined_width() -> width = struct { field = 8 }
register possible : width

$[undefined_gen skip]
struct positive('n : Int) = { field : range(1, 'n) } //~ warning[unproved-assumption]
val undefined_positive : forall 'n, 'n >= 1. int('n) -> positive('n)
function undefined_positive(_) = struct { field = 1 }

$[undefined_gen skip]
struct even('n : Int), 'n >= 2 = { field : {'m, 0 < 'm <= 'n & mod('m, 2) == 0. int('m)} }
val undefined_even : forall 'n, 'n >= 2. int('n) -> even('n)
function undefined_even(_) = struct { field = 2 }

default Order dec
$include <prelude.sail>

function guarded(n : int, v : bits(8)) -> unit = while 0 <= n & n < 8 do { let _b = v[n]; () }
function unguarded(n : int, v : bits(8)) -> unit = repeat { let _b = v[n]; () } until 0 <= n & n < 8 //~ error[unproved-constraint]

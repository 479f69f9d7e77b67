default Order dec
$include <prelude.sail>

function each() -> unit = foreach (i from 0 to 7) { _prove(constraint('loop_i < 8)); () }
function last() -> unit = foreach (i from 0 to 8) { _prove(constraint('loop_i < 8)); () } //~ error[unproved-constraint]

default Order dec
$include <prelude.sail>

function upwards(v : bits(8)) -> unit = foreach (i from 0 to 7) { let _b = v[i]; () }
function downwards(v : bits(8)) -> unit = foreach (i from 7 downto 0) { let _b = v[i]; () }
function one_more(v : bits(8)) -> unit = foreach (i from 0 to 8) { let _b = v[i]; () } //~ error[unproved-constraint]
function assigned() -> unit = foreach (i from 0 to 8) { i = 0 } //~ error[bad-assignment]

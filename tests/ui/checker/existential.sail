default Order dec
$include <prelude.sail>

function packed() -> {'n, 'n in {8, 16}. bits('n)} = 0x00
function outside() -> {'n, 'n in {8, 16}. bits('n)} = 0x0 //~ error[type-mismatch]
function even() -> {'n. int(2 * 'n)} = 4
function odd() -> {'n. int(2 * 'n)} = 5 //~ error[unproved-constraint]
function maybe_odd(x : int) -> {'n. int(2 * 'n)} = x //~ error[unproved-constraint]

// Each use opens it afresh.
val some_bits : unit -> {'n, 'n > 0. bits('n)}
function once() -> bool = { let v = some_bits(); v == v }
function twice() -> bool = some_bits() == some_bits() //~ error[width-mismatch]

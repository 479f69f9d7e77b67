default Order dec
$include <prelude.sail>

// A register with no initial value starts as `None()` or `undefined`, which must have its type.
register some_width : {'n, 'n > 0. option(bits('n))}
register no_width : {'n, 'n > 3 & 'n < 2. option(bits('n))} //~ error[unproved-constraint]

register rows : vector(2, bits(3))
register no_rows : vector(0, bits(-3))
register bad_rows : vector(2, bits(-3)) //~ warning[unproved-assumption]

struct table('n : Int) = { rows : vector(2, bits('n)) }
struct shelf('n : Int) = { inner : table('n - 4) }
register fine : shelf(4)
register deep : shelf(3) //~ warning[unproved-assumption]

function made() -> table(1) = undefined_table(1)
function unmade() -> table(-1) = undefined_table(-1) //~ warning[unproved-assumption]

type narrow : Int
bitfield flags : bits(narrow) = { low : 0 } //~ error[unproved-constraint]
function any_flags() -> flags = undefined //~ warning[unproved-assumption]

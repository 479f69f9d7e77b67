default Order dec
$include <prelude.sail>

function natural(v : bits(8), i : range(0, 2)) -> bit = v[pow2(i)]
function negative(v : bits(8), i : range(-3, 2)) -> bit = v[pow2(i)] //~ error[unproved-constraint]

default Order dec
$include <prelude.sail>

function linked(p : {'n, 'n > 0. (int('n), bits('n))}) -> bit = { let (n, v) = p; v[n - 1] }
function past(p : {'n, 'n > 0. (int('n), bits('n))}) -> bit = { let (n, v) = p; v[n] } //~ error[unproved-constraint]

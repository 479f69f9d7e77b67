// In Sail 0.20 a constant may use a mapping, or stop the model.
default Order dec
$include <prelude.sail>

enum level = { Low, High }
mapping rank : level <-> {0, 1} = { Low <-> 0, High <-> 1 }
let top = rank(High)
let asserts = {assert(true); 1}

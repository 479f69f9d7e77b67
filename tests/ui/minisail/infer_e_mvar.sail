// Each read of a mutable variable is a new value.
default Order dec
$include <prelude.sail>

register cursor : range(0, 15)
function copied(v : bits(8)) -> bit = { let at = cursor; if at < 8 then v[at] else bitzero }
function reread(v : bits(8)) -> bit = if cursor < 8 then v[cursor] else bitzero //~ error[unproved-constraint]

default Order dec
$include <prelude.sail>

union exception = { Range : unit }
function thrown(i : nat, v : bits(8)) -> bit = { if i >= 8 then throw Range(); v[i] }
function stays(i : nat, v : bits(8)) -> bit = { if i >= 8 then print_endline("out"); v[i] } //~ error[unproved-constraint]
function caught(i : nat, v : bits(8)) -> bit = try { assert(i < 8); v[i] } catch { Range() => v[i] } //~ error[unproved-constraint]
function not_an_exception() -> unit = throw 1 //~ error[type-mismatch]

default Order dec
$include <prelude.sail>

struct buffer('n) = { data : bits('n) }
struct other = { data : bits(8) }
function inferred() -> bits(8) = { let b = struct buffer { data = 0x00 }; b.data }
function wrong() -> buffer(8) = struct other { data = 0x00 } //~ error[type-mismatch]
function unnamed() -> unit = { let _b = struct { data = 0x00 }; () } //~ error[cannot-infer]

default Order dec
$include <prelude.sail>

union insn = { Load : (bits(3), bits(9)), Jump : bits(12) }
val encoding : insn <-> bits(16)
scattered mapping encoding
mapping clause encoding = Load(target, offset) <-> 0xA @ target @ offset
mapping clause encoding = Jump(offset) <-> 0b11111 @ offset //~ error[width-mismatch]
mapping clause encoding = Jump(offset) <-> 0xFFFF //~ error[bad-pattern]
mapping clause encoding = Jump(offset) <-> 0b111 @ offset : bits(13) //~ error[width-mismatch]
end encoding

function forwards_use(i : insn) -> bits(16) = encoding(i)
function backwards_use(v : bits(16)) -> insn = encoding(v)
function neither(v : bits(15)) -> insn = encoding(v) //~ error[width-mismatch]
mapping same : bits(2) <-> bits(2) = { x <-> x } //~ error[ill-formed-type]

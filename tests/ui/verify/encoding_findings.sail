// flags: verify --jobs 1 --encoding code
default Order dec
$include <prelude.sail>

enum op = {Add, Sub, Neg}
scattered union instruction
union clause instruction = Hint : unit
union clause instruction = Move : bits(4)
union clause instruction = Copy : bits(3)
union clause instruction = Shift : bits(4)
union clause instruction = Compute : op
union clause instruction = Illegal : bits(8)

mapping op_bits : op <-> bits(4) = { Add <-> 0x0, Sub <-> 0x1, Neg <-> 0x1 } //~ warning[redundant-case]

val code : instruction <-> bits(8)
scattered mapping code

mapping clause code = Hint() <-> 0x10
mapping clause code = Move(r) <-> 0x1 @ r //~ warning[overlapping-encoding]
mapping clause code = Copy(0b000) <-> 0x17 //~ error[unreachable-encoding]
mapping clause code = Shift(n) <-> 0x2 @ n if n != 0x0 //~ error[broken-round-trip]
mapping clause code = Compute(o) <-> 0x3 @ op_bits(o) //~ error[broken-round-trip]
mapping clause code = Illegal(word) <-> word

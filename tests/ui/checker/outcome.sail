default Order dec
$include <prelude.sail>

outcome load : 'address -> bits(8) with 'address : Type = { val widen : 'address -> bits(64) }
outcome store : 'address -> unit with 'address : Type
function from_word(a : bits(32)) -> bits(64) = sail_zero_extend(a, 64)
instantiation load with 'address = bits(32), widen = from_word
function byte() -> bits(8) = load(0x0000_0000)
function narrow() -> bits(8) = load(0x00) //~ error[width-mismatch]
instantiation store with 'address = bits(16) //~ error[bad-definition]

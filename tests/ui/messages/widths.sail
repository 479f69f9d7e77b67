default Order dec
$include <prelude.sail>

type word = bits(32)
function encode(opcode : bits(7), target : bits(5), offset : bits(21)) -> word = offset @ target @ opcode //~ error[width-mismatch]
function sum(a : word, b : bits(16)) -> word = a + b //~ error[width-mismatch]

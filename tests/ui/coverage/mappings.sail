default Order dec
$include <prelude.sail>

enum size = {Byte, Word}
mapping size_bit : bits(1) <-> size = {0b0 <-> Byte, 0b1 <-> Word}

function with_default(x : bits(1)) -> int = match x {size_bit(Byte) => 0, size_bit(Word) => 1, _ => 2}
function without(x : bits(1)) -> int = match x {size_bit(Byte) => 0, 0b1 => 1} //~ warning[incomplete-match]

// flags: verify --jobs 1 --instantiate xlen=32
default Order dec
$include <prelude.sail>

type xlen : Int
constraint xlen in {32, 64}

$property
function fits_a_word(x : bits(xlen)) -> bool = unsigned(x) < 2 ^ 32

// flags: verify --instructions decode --jobs 1
default Order dec
$include <prelude.sail>

function add(n : bits(4)) -> unit = ()
function divide(n : bits(4)) -> unit = assert(n != 0x0) //~ error[refuted-property]

val decode : bits(8) -> unit
scattered function decode
function clause decode(0x1 @ n : bits(4)) = add(n)
function clause decode(0x2 @ n : bits(4)) = divide(n)
function clause decode(0xF @ n : bits(4)) = assert(false)
function clause decode(_) = ()
end decode

$property
function no_fault(word : bits(7)) -> unit = decode(0b0 @ word)

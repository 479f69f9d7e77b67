// A signature that promises more than the body can do, and a call that breaks a signature.

default Order dec

$include <prelude.sail>

val low_byte : forall 'n, 'n > 0. bits('n) -> bits(8)
function low_byte(value) = value[7 .. 0] //~ error[unproved-constraint]

val sign_extend : forall 'n 'm, 'm >= 'n. (implicit('m), bits('n)) -> bits('m)
function sign_extend(width, value) = sail_sign_extend(value, width)

val branch_offset : bits(20) -> bits(16)
function branch_offset(field) = sign_extend(field) //~ error[unproved-constraint]

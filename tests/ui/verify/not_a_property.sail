// flags: verify --jobs 1
default Order dec
$include <prelude.sail>

$property
function counts(x : bits(4)) -> int = unsigned(x) //~ error[bad-definition]

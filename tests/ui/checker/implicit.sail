default Order dec
$include <prelude.sail>

val zeros : forall 'n, 'n >= 0. implicit('n) -> bits('n)
function zeros(n) = sail_zeros(n)
function from_result() -> bits(8) = zeros()
function from_sibling(v : bits(8)) -> bool = zeros() == v
function from_the_rest(v : bits(3)) -> bits(8) = zeros() @ v
function given() -> bits(8) = zeros(8)
function from_nothing() -> unit = { let _v = zeros(); () } //~ error[cannot-infer]
function negative(v : bits(9)) -> bits(8) = zeros() @ v //~ error[unproved-constraint]
val late : forall 'n. (bits(8), implicit('n)) -> bits('n) //~ error[ill-formed-type]

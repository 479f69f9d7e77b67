default Order dec
val eq_bits : int -> int //~ error[argument-count]
$include <prelude.sail>

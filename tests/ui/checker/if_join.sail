default Order dec
$include <prelude.sail>

function numbers(c : bool) -> {1, 2} = { let x = if c then 1 else 2; x }
function one_of_them(c : bool) -> int(1) = { let x = if c then 1 else 2; x } //~ error[unproved-constraint]
function from_the_other(c : bool) -> bits(4) = { let x = if c then undefined else 0xF; x }
function unequal(c : bool) -> unit = { let _x = if c then 0x0 else 0x00; () } //~ error[width-mismatch]
function mixed(c : bool) -> unit = { let _x = if c then 1 else "one"; () } //~ error[type-mismatch]
function no_else(c : bool) -> int = if c then 1 //~ error[type-mismatch]

register flag : bool
function either() -> int = { var x = if flag then 1 else 2; x = 2; x }
function third() -> int = { var x = if flag then 1 else 2; x = 3; x } //~ error[unproved-constraint]

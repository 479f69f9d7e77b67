default Order dec
$include <prelude.sail>

function units() -> int = { (); 1 }
function dropped() -> int = { 1; 1 } //~ error[type-mismatch]
function unfinished() -> int = { let _x = 1; () } //~ error[type-mismatch]

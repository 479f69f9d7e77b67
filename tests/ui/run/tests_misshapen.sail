// flags: run --tests --sail-version 0.19
default Order dec
$include <prelude.sail>

$[test]
function gives_false() -> bool = false //~ error[run-time]
$[test]
function takes(n : int) -> unit = () //~ error[run-time]

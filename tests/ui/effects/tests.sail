default Order dec
$include <prelude.sail>

$[test]
function good() -> unit = ()

$[test]
function takes(_ : int) -> unit = () //~ error[bad-definition]

$[test]
val on_val : unit -> unit
function on_val() = ()

val on_function : unit -> unit
$[test]
function on_function() = () //~ error[bad-definition]

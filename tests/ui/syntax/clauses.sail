default Order dec
$include <prelude.sail>

val f : bool -> int
function f true = 1 and f false = 0

val g : bool -> int
function g true = 1 and h false = 0 //~ error[bad-definition]

private private val twice : unit -> unit //~ error[syntax]
impl alone() = () //~ error[bad-definition]
default Int dec //~ error[bad-definition]
union result = { Fine : unit } //~ error[bad-definition]

default Order dec
$include <prelude.sail>

val as_int : unit -> int
val as_bits : unit -> bits(8)
overload read = {as_int, as_bits}
val of_string : string -> unit
val of_bits : bits(8) -> unit
overload use = {of_string, of_bits}
function chosen() -> bits(8) = read()
function nested() -> unit = use(read())
function neither() -> string = read() //~ error[type-mismatch]

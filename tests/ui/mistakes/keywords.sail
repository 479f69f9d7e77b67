default Order dec
$include <prelude.sail>

scattered union instr
union clause instr = Nop : unit
union instr = Halt : unit //~ error[syntax]

scattered enum ext
enum clause ext = Base
enum ext = Float //~ error[duplicate]

val code : instr <-> bits(1)
scattered mapping code
mapping clause code = Nop() <-> 0b0
mapping code = Halt() <-> 0b1 //~ error[syntax]

val run : instr -> ext
scattered function run
function run(Nop()) = Base //~ error[duplicate]
function clause run(Halt()) = Float

val twice : int -> int
twice(n) = n + n //~ error[syntax]

Function once(n : int) -> int = n //~ error[syntax]

function words(c : bool) -> int = {
  Let a = 1; //~ error[syntax]
  let end = a; //~ error[syntax]
  if True then (); //~ error[unknown-name]
  if c than 1 else end //~ error[syntax]
}

// What a broken definition would have declared is not missed.
default Order dec
$include <prelude.sail>

scattered union op
union clause op = Nop : unit
union clause op = Push = int //~ error[syntax]
function push() -> op = Push(1)

scattered enum mode
enum clause mode = User
enum clause mode Machine //~ error[syntax]
mapping name : mode <-> string = { User <-> "u", Machine <-> "m" }

type width : Int
constraint width >= 8 && width <= 64 //~ error[syntax]
function low(v : bits(width)) -> bit = v[7]
function other(v : bits(8), i : nat) -> bit = v[i] //~ error[unproved-constraint]

let table : vector(2, int) = [
  1, 2,
let second : int = table[0] //~ error[syntax]

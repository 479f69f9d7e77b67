// flags: --strict-var
default Order dec
$include <prelude.sail>

enum op = {ADD, SUB}
newtype address = Address : bits(8)
union instruction = { Load : (bits(4), bits(4), op) }
bitfield Status : bits(8) = { Mode : 1 .. 0 }
mapping space : unit <-> string = { () <-> " " }
val jump : address -> unit
val write_one : (op, bits(8)) -> unit
val write_all : (bits(8), bits(8)) -> unit
overload write = {write_one, write_all}

function scrutinee(x : bits(4)) -> int = match x { ADD => 1, _ => 2 } //~ error[type-mismatch]
function parts(i : instruction) -> op = match i { Load(_, o) => o } //~ error[bad-pattern]
function unwrapped(x : bits(8)) -> unit = jump(x) //~ error[type-mismatch]
function no_result(a : address) -> int = { jump(a); } //~ error[type-mismatch]
function result(x : int) -> unit = { return x } //~ error[type-mismatch]
function truth(x : int) -> bits(8) = x > 0 //~ error[type-mismatch]
function number(x : int) -> unit = write(ADD, x) //~ error[no-overload]
function made(x : bits(8)) -> Status = Status(x) //~ error[unknown-name]
function plain(x : bits(8)) -> bits(2) = x[Mode] //~ error[unknown-name]
function early() -> unit = { later = 1 } //~ error[unknown-name]
register later : int

mapping decimal : op <-> bits(4) = { ADD <-> 0b00 @ 11 } //~ error[type-mismatch]
mapping text : op <-> string = { ADD <-> "add" ^ space } //~ error[duplicate]
mapping one_way : op -> bits(1) = { ADD <-> 0b0 } //~ error[bad-definition]
mapping user : op <-> bits(2) = { o <-> 0b0 @ one_way(o) }

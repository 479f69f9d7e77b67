default Order dec
$include <prelude.sail>

newtype index = Index : bits(2)
enum mode = {User, Machine}
bitfield Status : bits(8) = { Mode : 1 .. 0 }
union instruction = { Move : (index, bits(6)) }

mapping index_bits : index <-> bits(2) = { Index(n) <-> n }
mapping index_name : index <-> string = { Index(0b00) <-> "zero" }
mapping digits_4 : bits(4) <-> string = { 0x0 <-> "0" }
mapping digits_6 : bits(6) <-> string = { 0b000000 <-> "0" }
val read : index -> bits(8)
val write : (index, bits(8)) -> unit
overload X = {read, write}
val bool_to_bit : bool -> bits(1)
val parity_of_flag : bool -> bits(1)
val zero_extend : forall 'n 'm, 'm >= 'n. (implicit('m), bits('n)) -> bits('m)

mapping code : instruction <-> bits(8) = {
  Move(r, n) <-> n @ r, //~ error[type-mismatch]
  Move(r, n) <-> n @ index_name(r), //~ error[type-mismatch]
}
mapping text : instruction <-> string = {
  Move(r, n) <-> r ^ digits_6(n), //~ error[type-mismatch]
  Move(r, n) <-> index_name(r) ^ digits_4(n), //~ error[width-mismatch]
}
mapping mode_name : mode <-> string = { "user" <-> User } //~ error[type-mismatch]

function unread(r : index) -> bits(8) = r //~ error[type-mismatch]
function compared(r : index, s : index) -> bool = X(r) == s //~ error[no-overload]
function read_twice(r : index) -> bits(8) = read(X(r)) //~ error[type-mismatch]
function written(r : index) -> unit = { X(r) = 0x00; r = 0x01 } //~ error[bad-assignment]
function raw(s : Status) -> bits(8) = s //~ error[type-mismatch]
function made(b : bits(8)) -> Status = b //~ error[type-mismatch]
function present(b : bits(8)) -> option(bits(8)) = b //~ error[type-mismatch]
function flag(b : bool) -> bits(8) = b //~ error[type-mismatch]
function joined(a : string) -> string = a @ "!" //~ error[type-mismatch]
function same(m : mode) -> bool = m == User //~ error[no-overload]
function widened(b : bits(4)) -> bits(8) = EXTZ(b) //~ error[unknown-name]

// Nothing fits these: the width is wrong, and the conversion comes too late.
function too_wide(b : bits(8)) -> index = b //~ error[type-mismatch]
function early(m : mode) -> bits(3) = m //~ error[type-mismatch]
val mode_bits : mode -> bits(3)

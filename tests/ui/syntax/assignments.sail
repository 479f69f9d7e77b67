default Order dec
$include <prelude.sail>

register r : bits(8)
val set_byte : (int, bits(8)) -> unit
overload Byte = {set_byte}

function fine() -> unit = {
  Byte(1) = 0x00;
  r[3 .. 0] @ r[7 .. 4] = 0xFF;
  (*(ref r)) = 0x01;
}

function sum() -> unit = r + r = 0x00 //~ error[bad-assignment]
function part() -> unit = Byte(1)[0] = bitone //~ error[bad-assignment]
function through() -> unit = (*(ref r), r) = (0x00, 0x00) //~ error[bad-assignment]

function updates() -> unit = let x = 0x00 in r = x
function declares() -> unit = let x = 0x00 in fresh = x //~ error[bad-assignment]

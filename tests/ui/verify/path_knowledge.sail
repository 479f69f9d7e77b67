// flags: verify --jobs 1
default Order dec
$include <prelude.sail>

val poke = impure "poke" : unit -> unit
register mode : bits(8)
function decode(word : bits(8)) -> int = match word { 0x1 @ _ : bits(4) => 1, _ => { poke(); 0 } }
function is_on() -> bool = { var on : bool = false; foreach (i from 0 to 7) on = on | mode[i] == bitone; on }

$property
function masked(word : bits(8)) -> bool = (word & 0xF0) != 0x10 | decode(word) == 1
// What one branch knows, and the calls that it made, are of no use in the other or after a write.
$property
function other_branch() -> bool = if mode == 0x00 then not_bool(is_on()) else is_on()
$property
function after_branch() -> bool = { if mode == 0x00 then assert(not_bool(is_on())); not_bool(is_on()) } //~ error[refuted-property]
$property
function after_write() -> bool = { let before = is_on(); mode = 0x01; is_on() == before } //~ error[refuted-property]
$property
function last_value(x : bits(2)) -> bool = x == 0b00 | x == 0b01 | x == 0b10 //~ error[refuted-property]

function align(x : bits(16), size : {2, 4}) -> bits(16) = get_slice_int(16, tdiv_int(unsigned(x), size) * size, 0)
$property
function aligned(x : bits(16)) -> bool = x[1 .. 0] != 0b00 | x == align(x, 4)
$property
function half_aligned(x : bits(16)) -> bool = x[0 .. 0] != 0b0 | x == align(x, 4) //~ error[refuted-property]

// flags: verify --jobs 1
default Order dec
$include <prelude.sail>

$include <string.sail>
$include <real.sail>
$include <hex_bits.sail>

$property
function shows_a_string(s : string) -> bool = not_bool(concat_str(s, "!") == "say \"hi\"\n!") //~ error[refuted-property]

$property
function shows_a_real(x : real) -> bool = not_bool(x * 4.0 + 1.0 == 0.0) //~ error[refuted-property]

$property
function rounding(x : real) -> bool = to_real(floor(x)) <= x & x <= to_real(ceil(x))

$property
function formats() -> bool = dec_str(-12) == "-12" & hex_str(255) == "0xff" & bits_str(0b011) == "0b011" & bits_str(0x0A) == "0x0A"

$property
function parses() -> bool = hex_bits_5("0x1f") == 0b11111 & not_bool(valid_hex_bits(5, "0x20") | valid_hex_bits(8, "12"))

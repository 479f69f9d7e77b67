// flags: verify --jobs 1
default Order dec
$include <prelude.sail>

$include <generic_equality.sail>

enum size = {Byte, Half, Word}
union instruction = { Load : (size, bits(4)), Jump : bits(5), Other : bits(8) }

mapping size_bits : size <-> bits(2) = { Byte <-> 0b00, Half <-> 0b01, Word <-> 0b10 }

mapping code : instruction <-> bits(8) = {
  Load(s, offset) <-> 0b00 @ size_bits(s) @ offset,
  Jump(target @ 0b0) <-> 0xF @ target : bits(4) when target != 0x0,
  Other(word) <-> word,
}

mapping scrambled : bits(4) <-> (size, bits(4)) = { x <-> (Half, x[0 .. 0] @ x[3 .. 1]) }

$property
function decoding_inverts(word : bits(8)) -> bool = code_forwards(code_backwards(word)) == word

$property
function a_nested_mapping_may_not_match(offset : bits(4)) -> bool = code_backwards(0x3 @ offset) == Other(0x3 @ offset)

$property
function guards_count(word : bits(8)) -> bool = //~ error[refuted-property]
  match code_backwards(word) { Jump(_) => true, _ => word[7 .. 4] != 0xF }

$property
function partial(b : bits(2)) -> bool = size_bits_backwards_matches(b) == (b != 0b11)

$property
function slices(x : bits(4)) -> bool = scrambled_forwards(x) == (Half, x[0 .. 0] @ x[3 .. 1]) & scrambled_backwards(scrambled_forwards(x)) == x

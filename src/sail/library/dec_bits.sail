// Bitvectors as unsigned decimal text, for assembly mappings.
$ifndef _DEC_BITS
$define _DEC_BITS

$include <option.sail>
$include <vector.sail>
$include <string.sail>

val valid_dec_bits = pure "valid_dec_bits" : forall 'n, 'n > 0. (int('n), string) -> bool
val parse_dec_bits = pure "parse_dec_bits" : forall 'n, 'n > 0. (int('n), string) -> bits('n)

/*! The text comes with a width, because digits alone do not give one. */
val dec_bits : forall 'n, 'n > 0. bits('n) <-> (int('n), string)
function dec_bits_forwards_matches(_) = true
function dec_bits_forwards(value) = (bitvector_length(value), dec_str(unsigned(value)))
function dec_bits_backwards_matches(width, text) = valid_dec_bits(width, text)
function dec_bits_backwards(width, text) = parse_dec_bits(width, text)

// The same at fixed widths, for use in patterns

mapping dec_bits_1 : bits(1) <-> string = { dec_bits(1, text) <-> text }
mapping dec_bits_2 : bits(2) <-> string = { dec_bits(2, text) <-> text }
mapping dec_bits_3 : bits(3) <-> string = { dec_bits(3, text) <-> text }
mapping dec_bits_4 : bits(4) <-> string = { dec_bits(4, text) <-> text }
mapping dec_bits_5 : bits(5) <-> string = { dec_bits(5, text) <-> text }
mapping dec_bits_6 : bits(6) <-> string = { dec_bits(6, text) <-> text }
mapping dec_bits_7 : bits(7) <-> string = { dec_bits(7, text) <-> text }
mapping dec_bits_8 : bits(8) <-> string = { dec_bits(8, text) <-> text }
mapping dec_bits_9 : bits(9) <-> string = { dec_bits(9, text) <-> text }
mapping dec_bits_10 : bits(10) <-> string = { dec_bits(10, text) <-> text }
mapping dec_bits_32 : bits(32) <-> string = { dec_bits(32, text) <-> text }

$endif

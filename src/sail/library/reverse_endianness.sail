// Byte reversal, for specifications with decreasing bit order.
$ifndef _REVERSE_ENDIANNESS
$define _REVERSE_ENDIANNESS

$ifdef _DEFAULT_DEC
$include <vector_dec.sail>

/*! Swaps the two halves, each reversed in turn. */
val reverse_endianness : forall 'n, 'n in {8, 16, 32, 64, 128}. bits('n) -> bits('n)
function reverse_endianness(value) = match bitvector_length(value) {
  8 => value,
  16 => bitvector_concat(truncate(value, 8), truncateLSB(value, 8)),
  32 => {
    let low : bits(16) = reverse_endianness(truncate(value, 16));
    let high : bits(16) = reverse_endianness(truncateLSB(value, 16));
    bitvector_concat(low, high)
  },
  64 => {
    let low : bits(32) = reverse_endianness(truncate(value, 32));
    let high : bits(32) = reverse_endianness(truncateLSB(value, 32));
    bitvector_concat(low, high)
  },
  128 => {
    let low : bits(64) = reverse_endianness(truncate(value, 64));
    let high : bits(64) = reverse_endianness(truncateLSB(value, 64));
    bitvector_concat(low, high)
  },
}
$endif

$endif

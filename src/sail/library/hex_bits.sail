// Bitvectors as unsigned hexadecimal text, for assembly mappings.
$ifndef _HEX_BITS
$define _HEX_BITS

$include <option.sail>
$include <vector.sail>
$include <string.sail>

val valid_hex_bits = pure "valid_hex_bits" : forall 'n, 'n > 0. (int('n), string) -> bool
val parse_hex_bits = pure "parse_hex_bits" : forall 'n, 'n > 0. (int('n), string) -> bits('n)

/*! The text comes with a width, because digits alone do not give one. */
val hex_bits : forall 'n, 'n > 0. bits('n) <-> (int('n), string)
function hex_bits_forwards_matches(_) = true
function hex_bits_forwards(value) = (bitvector_length(value), hex_str(unsigned(value)))
function hex_bits_backwards_matches(width, text) = valid_hex_bits(width, text)
function hex_bits_backwards(width, text) = parse_hex_bits(width, text)

// The same at fixed widths, for use in patterns

mapping hex_bits_1 : bits(1) <-> string = { hex_bits(1, text) <-> text }
mapping hex_bits_2 : bits(2) <-> string = { hex_bits(2, text) <-> text }
mapping hex_bits_3 : bits(3) <-> string = { hex_bits(3, text) <-> text }
mapping hex_bits_4 : bits(4) <-> string = { hex_bits(4, text) <-> text }
mapping hex_bits_5 : bits(5) <-> string = { hex_bits(5, text) <-> text }
mapping hex_bits_6 : bits(6) <-> string = { hex_bits(6, text) <-> text }
mapping hex_bits_7 : bits(7) <-> string = { hex_bits(7, text) <-> text }
mapping hex_bits_8 : bits(8) <-> string = { hex_bits(8, text) <-> text }
mapping hex_bits_9 : bits(9) <-> string = { hex_bits(9, text) <-> text }
mapping hex_bits_10 : bits(10) <-> string = { hex_bits(10, text) <-> text }
mapping hex_bits_11 : bits(11) <-> string = { hex_bits(11, text) <-> text }
mapping hex_bits_12 : bits(12) <-> string = { hex_bits(12, text) <-> text }
mapping hex_bits_13 : bits(13) <-> string = { hex_bits(13, text) <-> text }
mapping hex_bits_14 : bits(14) <-> string = { hex_bits(14, text) <-> text }
mapping hex_bits_15 : bits(15) <-> string = { hex_bits(15, text) <-> text }
mapping hex_bits_16 : bits(16) <-> string = { hex_bits(16, text) <-> text }
mapping hex_bits_17 : bits(17) <-> string = { hex_bits(17, text) <-> text }
mapping hex_bits_18 : bits(18) <-> string = { hex_bits(18, text) <-> text }
mapping hex_bits_19 : bits(19) <-> string = { hex_bits(19, text) <-> text }
mapping hex_bits_20 : bits(20) <-> string = { hex_bits(20, text) <-> text }
mapping hex_bits_21 : bits(21) <-> string = { hex_bits(21, text) <-> text }
mapping hex_bits_22 : bits(22) <-> string = { hex_bits(22, text) <-> text }
mapping hex_bits_23 : bits(23) <-> string = { hex_bits(23, text) <-> text }
mapping hex_bits_24 : bits(24) <-> string = { hex_bits(24, text) <-> text }
mapping hex_bits_25 : bits(25) <-> string = { hex_bits(25, text) <-> text }
mapping hex_bits_26 : bits(26) <-> string = { hex_bits(26, text) <-> text }
mapping hex_bits_27 : bits(27) <-> string = { hex_bits(27, text) <-> text }
mapping hex_bits_28 : bits(28) <-> string = { hex_bits(28, text) <-> text }
mapping hex_bits_29 : bits(29) <-> string = { hex_bits(29, text) <-> text }
mapping hex_bits_30 : bits(30) <-> string = { hex_bits(30, text) <-> text }
mapping hex_bits_31 : bits(31) <-> string = { hex_bits(31, text) <-> text }
mapping hex_bits_32 : bits(32) <-> string = { hex_bits(32, text) <-> text }
mapping hex_bits_33 : bits(33) <-> string = { hex_bits(33, text) <-> text }
mapping hex_bits_34 : bits(34) <-> string = { hex_bits(34, text) <-> text }
mapping hex_bits_35 : bits(35) <-> string = { hex_bits(35, text) <-> text }
mapping hex_bits_36 : bits(36) <-> string = { hex_bits(36, text) <-> text }
mapping hex_bits_37 : bits(37) <-> string = { hex_bits(37, text) <-> text }
mapping hex_bits_38 : bits(38) <-> string = { hex_bits(38, text) <-> text }
mapping hex_bits_39 : bits(39) <-> string = { hex_bits(39, text) <-> text }
mapping hex_bits_40 : bits(40) <-> string = { hex_bits(40, text) <-> text }
mapping hex_bits_41 : bits(41) <-> string = { hex_bits(41, text) <-> text }
mapping hex_bits_42 : bits(42) <-> string = { hex_bits(42, text) <-> text }
mapping hex_bits_43 : bits(43) <-> string = { hex_bits(43, text) <-> text }
mapping hex_bits_44 : bits(44) <-> string = { hex_bits(44, text) <-> text }
mapping hex_bits_45 : bits(45) <-> string = { hex_bits(45, text) <-> text }
mapping hex_bits_46 : bits(46) <-> string = { hex_bits(46, text) <-> text }
mapping hex_bits_47 : bits(47) <-> string = { hex_bits(47, text) <-> text }
mapping hex_bits_48 : bits(48) <-> string = { hex_bits(48, text) <-> text }
mapping hex_bits_49 : bits(49) <-> string = { hex_bits(49, text) <-> text }
mapping hex_bits_50 : bits(50) <-> string = { hex_bits(50, text) <-> text }
mapping hex_bits_51 : bits(51) <-> string = { hex_bits(51, text) <-> text }
mapping hex_bits_52 : bits(52) <-> string = { hex_bits(52, text) <-> text }
mapping hex_bits_53 : bits(53) <-> string = { hex_bits(53, text) <-> text }
mapping hex_bits_54 : bits(54) <-> string = { hex_bits(54, text) <-> text }
mapping hex_bits_55 : bits(55) <-> string = { hex_bits(55, text) <-> text }
mapping hex_bits_56 : bits(56) <-> string = { hex_bits(56, text) <-> text }
mapping hex_bits_57 : bits(57) <-> string = { hex_bits(57, text) <-> text }
mapping hex_bits_58 : bits(58) <-> string = { hex_bits(58, text) <-> text }
mapping hex_bits_59 : bits(59) <-> string = { hex_bits(59, text) <-> text }
mapping hex_bits_60 : bits(60) <-> string = { hex_bits(60, text) <-> text }
mapping hex_bits_61 : bits(61) <-> string = { hex_bits(61, text) <-> text }
mapping hex_bits_62 : bits(62) <-> string = { hex_bits(62, text) <-> text }
mapping hex_bits_63 : bits(63) <-> string = { hex_bits(63, text) <-> text }
mapping hex_bits_64 : bits(64) <-> string = { hex_bits(64, text) <-> text }

$endif

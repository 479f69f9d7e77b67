// Bitvectors in two's complement as hexadecimal text with a sign, for assembly mappings.
$ifndef _HEX_BITS_SIGNED
$define _HEX_BITS_SIGNED

$include <vector.sail>
$include <option.sail>
$include <mapping.sail>
$include <hex_bits.sail>

val hex_bits_signed : forall 'n, 'n > 0. bits('n) <-> (int('n), string)

function hex_bits_signed_forwards_matches(_) = true

function hex_bits_signed_forwards(value) = {
  let number : int = signed(value);
  let sign : string = if lt_int(number, 0) then "-" else "";
  (bitvector_length(value), concat_str(sign, hex_str(abs_int_plain(number))))
}

// Text with no minus sign must not read as a negative number.
function hex_bits_signed_backwards_matches(width, text) =
  if string_startswith(text, "-") then valid_hex_bits(width, string_drop(text, 1))
  else if valid_hex_bits(width, text) then eq_bits(truncateLSB(parse_hex_bits(width, text), 1), 0b0)
  else false

function hex_bits_signed_backwards(width, text) =
  if string_startswith(text, "-") then add_bits_int(not_vec(parse_hex_bits(width, string_drop(text, 1))), 1)
  else if hex_bits_signed_backwards_matches((width, text)) then parse_hex_bits(width, text)
  else sail_zeros(width)

// The same at fixed widths, for use in patterns

mapping hex_bits_signed_1 : bits(1) <-> string = { hex_bits_signed(1, text) <-> text }
mapping hex_bits_signed_2 : bits(2) <-> string = { hex_bits_signed(2, text) <-> text }
mapping hex_bits_signed_3 : bits(3) <-> string = { hex_bits_signed(3, text) <-> text }
mapping hex_bits_signed_4 : bits(4) <-> string = { hex_bits_signed(4, text) <-> text }
mapping hex_bits_signed_5 : bits(5) <-> string = { hex_bits_signed(5, text) <-> text }
mapping hex_bits_signed_6 : bits(6) <-> string = { hex_bits_signed(6, text) <-> text }
mapping hex_bits_signed_7 : bits(7) <-> string = { hex_bits_signed(7, text) <-> text }
mapping hex_bits_signed_8 : bits(8) <-> string = { hex_bits_signed(8, text) <-> text }
mapping hex_bits_signed_9 : bits(9) <-> string = { hex_bits_signed(9, text) <-> text }
mapping hex_bits_signed_10 : bits(10) <-> string = { hex_bits_signed(10, text) <-> text }
mapping hex_bits_signed_11 : bits(11) <-> string = { hex_bits_signed(11, text) <-> text }
mapping hex_bits_signed_12 : bits(12) <-> string = { hex_bits_signed(12, text) <-> text }
mapping hex_bits_signed_13 : bits(13) <-> string = { hex_bits_signed(13, text) <-> text }
mapping hex_bits_signed_14 : bits(14) <-> string = { hex_bits_signed(14, text) <-> text }
mapping hex_bits_signed_15 : bits(15) <-> string = { hex_bits_signed(15, text) <-> text }
mapping hex_bits_signed_16 : bits(16) <-> string = { hex_bits_signed(16, text) <-> text }
mapping hex_bits_signed_17 : bits(17) <-> string = { hex_bits_signed(17, text) <-> text }
mapping hex_bits_signed_18 : bits(18) <-> string = { hex_bits_signed(18, text) <-> text }
mapping hex_bits_signed_19 : bits(19) <-> string = { hex_bits_signed(19, text) <-> text }
mapping hex_bits_signed_20 : bits(20) <-> string = { hex_bits_signed(20, text) <-> text }
mapping hex_bits_signed_21 : bits(21) <-> string = { hex_bits_signed(21, text) <-> text }
mapping hex_bits_signed_22 : bits(22) <-> string = { hex_bits_signed(22, text) <-> text }
mapping hex_bits_signed_23 : bits(23) <-> string = { hex_bits_signed(23, text) <-> text }
mapping hex_bits_signed_24 : bits(24) <-> string = { hex_bits_signed(24, text) <-> text }
mapping hex_bits_signed_25 : bits(25) <-> string = { hex_bits_signed(25, text) <-> text }
mapping hex_bits_signed_26 : bits(26) <-> string = { hex_bits_signed(26, text) <-> text }
mapping hex_bits_signed_27 : bits(27) <-> string = { hex_bits_signed(27, text) <-> text }
mapping hex_bits_signed_28 : bits(28) <-> string = { hex_bits_signed(28, text) <-> text }
mapping hex_bits_signed_29 : bits(29) <-> string = { hex_bits_signed(29, text) <-> text }
mapping hex_bits_signed_30 : bits(30) <-> string = { hex_bits_signed(30, text) <-> text }
mapping hex_bits_signed_31 : bits(31) <-> string = { hex_bits_signed(31, text) <-> text }
mapping hex_bits_signed_32 : bits(32) <-> string = { hex_bits_signed(32, text) <-> text }
mapping hex_bits_signed_33 : bits(33) <-> string = { hex_bits_signed(33, text) <-> text }
mapping hex_bits_signed_34 : bits(34) <-> string = { hex_bits_signed(34, text) <-> text }
mapping hex_bits_signed_35 : bits(35) <-> string = { hex_bits_signed(35, text) <-> text }
mapping hex_bits_signed_36 : bits(36) <-> string = { hex_bits_signed(36, text) <-> text }
mapping hex_bits_signed_37 : bits(37) <-> string = { hex_bits_signed(37, text) <-> text }
mapping hex_bits_signed_38 : bits(38) <-> string = { hex_bits_signed(38, text) <-> text }
mapping hex_bits_signed_39 : bits(39) <-> string = { hex_bits_signed(39, text) <-> text }
mapping hex_bits_signed_40 : bits(40) <-> string = { hex_bits_signed(40, text) <-> text }
mapping hex_bits_signed_41 : bits(41) <-> string = { hex_bits_signed(41, text) <-> text }
mapping hex_bits_signed_42 : bits(42) <-> string = { hex_bits_signed(42, text) <-> text }
mapping hex_bits_signed_43 : bits(43) <-> string = { hex_bits_signed(43, text) <-> text }
mapping hex_bits_signed_44 : bits(44) <-> string = { hex_bits_signed(44, text) <-> text }
mapping hex_bits_signed_45 : bits(45) <-> string = { hex_bits_signed(45, text) <-> text }
mapping hex_bits_signed_46 : bits(46) <-> string = { hex_bits_signed(46, text) <-> text }
mapping hex_bits_signed_47 : bits(47) <-> string = { hex_bits_signed(47, text) <-> text }
mapping hex_bits_signed_48 : bits(48) <-> string = { hex_bits_signed(48, text) <-> text }
mapping hex_bits_signed_49 : bits(49) <-> string = { hex_bits_signed(49, text) <-> text }
mapping hex_bits_signed_50 : bits(50) <-> string = { hex_bits_signed(50, text) <-> text }
mapping hex_bits_signed_51 : bits(51) <-> string = { hex_bits_signed(51, text) <-> text }
mapping hex_bits_signed_52 : bits(52) <-> string = { hex_bits_signed(52, text) <-> text }
mapping hex_bits_signed_53 : bits(53) <-> string = { hex_bits_signed(53, text) <-> text }
mapping hex_bits_signed_54 : bits(54) <-> string = { hex_bits_signed(54, text) <-> text }
mapping hex_bits_signed_55 : bits(55) <-> string = { hex_bits_signed(55, text) <-> text }
mapping hex_bits_signed_56 : bits(56) <-> string = { hex_bits_signed(56, text) <-> text }
mapping hex_bits_signed_57 : bits(57) <-> string = { hex_bits_signed(57, text) <-> text }
mapping hex_bits_signed_58 : bits(58) <-> string = { hex_bits_signed(58, text) <-> text }
mapping hex_bits_signed_59 : bits(59) <-> string = { hex_bits_signed(59, text) <-> text }
mapping hex_bits_signed_60 : bits(60) <-> string = { hex_bits_signed(60, text) <-> text }
mapping hex_bits_signed_61 : bits(61) <-> string = { hex_bits_signed(61, text) <-> text }
mapping hex_bits_signed_62 : bits(62) <-> string = { hex_bits_signed(62, text) <-> text }
mapping hex_bits_signed_63 : bits(63) <-> string = { hex_bits_signed(63, text) <-> text }
mapping hex_bits_signed_64 : bits(64) <-> string = { hex_bits_signed(64, text) <-> text }

$endif

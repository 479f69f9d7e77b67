// Operations on parts of a bitvector that never make a value of a computed width.
// A slice is given by its lowest index and its length, a subrange by its highest and lowest index.
$ifndef _MONO_REWRITES
$define _MONO_REWRITES

$include <arith.sail>
$include <vector_dec.sail>

// Primitives under names that no specification's prelude takes

val bitvector_cast_in = pure "zeroExtend" : forall 'n. bits('n) -> bits('n)
val bitvector_cast_out = pure "zeroExtend" : forall 'n. bits('n) -> bits('n)
val string_of_bits_subrange = pure "string_of_bits_subrange" : forall 'n. (bits('n), int, int) -> string
val _builtin_unsigned = pure "uint" : forall 'n. bits('n) -> {'m, 0 <= 'm < 2 ^ 'n. int('m)}
val _builtin_mod_nat = pure "mod" : forall 'n 'm, 'n >= 0 & 'm >= 0. (int('n), int('m)) -> {'r, 0 <= 'r < 'm. int('r)}
val _builtin_pow2 = pure "pow2" : forall 'n, 'n >= 0. int('n) -> {'m, 'm == 2 ^ 'n & 'm >= 0. int('m)}

// Change of width, in either direction

val extzv : forall 'n 'm, 'm >= 0. (implicit('m), bits('n)) -> bits('m)
function extzv(width, value) =
  if gteq_int(width, bitvector_length(value)) then sail_zero_extend(value, width) else truncate(value, width)

val extsv : forall 'n 'm, 'm >= 0. (implicit('m), bits('n)) -> bits('m)
function extsv(width, value) =
  if gteq_int(width, bitvector_length(value)) then sail_sign_extend(value, width) else truncate(value, width)

val zext_ones : forall 'n, 'n >= 0. (implicit('n), int) -> bits('n)
function zext_ones(width, count) = slice_mask(width, 0, count)

// Slices

val zext_slice : forall 'n 'm, 'n >= 0 & 'm >= 0. (implicit('m), bits('n), int, int) -> bits('m)
function zext_slice(width, value, start, count) =
  and_vec(extzv(width, sail_shiftright(value, start)), zext_ones(width, count))

val sext_slice : forall 'n 'm, 'n >= 0 & 'm >= 0. (implicit('m), bits('n), int, int) -> bits('m)
function sext_slice(width, value, start, count) = {
  let spare = sub_int(bitvector_length(value), count);
  extsv(width, sail_arith_shiftright(sail_shiftleft(sail_shiftright(value, start), spare), spare))
}

val place_slice : forall 'n 'm, 'n >= 0 & 'm >= 0. (implicit('m), bits('n), int, int, int) -> bits('m)
function place_slice(width, value, start, count, offset) = sail_shiftleft(zext_slice(width, value, start, count), offset)

val place_slice_signed : forall 'n 'm, 'n >= 0 & 'm >= 0. (implicit('m), bits('n), int, int, int) -> bits('m)
function place_slice_signed(width, value, start, count, offset) =
  sail_shiftleft(sext_slice(width, value, start, count), offset)

val set_slice_zeros : forall 'n, 'n >= 0. (implicit('n), bits('n), int, int) -> bits('n)
function set_slice_zeros(width, value, start, count) = and_vec(value, not_vec(slice_mask(width, start, count)))

val is_zeros_slice : forall 'n, 'n >= 0. (bits('n), int, int) -> bool
function is_zeros_slice(value, start, count) = eq_bits(value, set_slice_zeros(bitvector_length(value), value, start, count))

val is_ones_slice : forall 'n, 'n >= 0. (bits('n), int, int) -> bool
function is_ones_slice(value, start, count) = is_zeros_slice(not_vec(value), start, count)

val unsigned_slice : forall 'n 'l, 'n >= 0 & 'l >= 0. (bits('n), int, int('l)) -> {'m, 0 <= 'm < 2 ^ 'l. int('m)}
function unsigned_slice(value, start, count) = _builtin_unsigned(zext_slice(count, value, start, count))

val slice_zeros_concat : forall 'n 'p 'q, 'n >= 0 & 'p + 'q >= 0. (bits('n), int, int('p), int('q)) -> bits('p + 'q)
function slice_zeros_concat(value, start, count, padding) = place_slice(add_atom(count, padding), value, start, count, padding)

val slice_slice_concat : forall 'n 'm 'r, 'n >= 0 & 'm >= 0 & 'r >= 0.
  (implicit('r), bits('n), int, int, bits('m), int, int) -> bits('r)
function slice_slice_concat(width, upper, upper_start, upper_count, lower, lower_start, lower_count) =
  or_vec(place_slice(width, upper, upper_start, upper_count, lower_count), zext_slice(width, lower, lower_start, lower_count))

// Subranges

val zext_subrange : forall 'n 'm, 'n >= 0 & 'm >= 0. (implicit('m), bits('n), int, int) -> bits('m)
function zext_subrange(width, value, high, low) = zext_slice(width, value, low, add_int(sub_int(high, low), 1))

val sext_subrange : forall 'n 'm, 'n >= 0 & 'm >= 0. (implicit('m), bits('n), int, int) -> bits('m)
function sext_subrange(width, value, high, low) = sext_slice(width, value, low, add_int(sub_int(high, low), 1))

val place_subrange : forall 'n 'm, 'n >= 0 & 'm >= 0. (implicit('m), bits('n), int, int, int) -> bits('m)
function place_subrange(width, value, high, low, offset) = sail_shiftleft(zext_subrange(width, value, high, low), offset)

val place_subrange_signed : forall 'n 'm, 'n >= 0 & 'm >= 0. (implicit('m), bits('n), int, int, int) -> bits('m)
function place_subrange_signed(width, value, high, low, offset) = sail_shiftleft(sext_subrange(width, value, high, low), offset)

val set_subrange_zeros : forall 'n, 'n >= 0. (implicit('n), bits('n), int, int) -> bits('n)
function set_subrange_zeros(width, value, high, low) = xor_vec(value, place_subrange(width, value, high, low, low))

val is_zero_subrange : forall 'n, 'n >= 0. (bits('n), int, int) -> bool
function is_zero_subrange(value, high, low) = is_zeros_slice(value, low, add_int(sub_int(high, low), 1))

val is_ones_subrange : forall 'n, 'n >= 0. (bits('n), int, int) -> bool
function is_ones_subrange(value, high, low) = is_zero_subrange(not_vec(value), high, low)

val unsigned_subrange : forall 'n 'i 'j, 'n >= 0 & ('i - 'j) >= 0.
  (bits('n), int('i), int('j)) -> {'m, 0 <= 'm < 2 ^ ('i - 'j + 1). int('m)}
function unsigned_subrange(value, high, low) = unsigned_slice(value, low, add_atom(sub_atom(high, low), 1))

val subrange_subrange_eq : forall 'n, 'n >= 0. (bits('n), int, int, bits('n), int, int) -> bool
function subrange_subrange_eq(a, a_high, a_low, b, b_high, b_low) = {
  let width = bitvector_length(a);
  eq_bits(zext_subrange(width, a, a_high, a_low), zext_subrange(width, b, b_high, b_low))
}

val subrange_zeros_concat : forall 'n 'hi 'lo 'q, 'n >= 0 & 'hi - 'lo + 1 + 'q >= 0.
  (bits('n), int('hi), int('lo), int('q)) -> bits('hi - 'lo + 1 + 'q)
function subrange_zeros_concat(value, high, low, padding) =
  place_subrange(add_atom(add_atom(sub_atom(high, low), 1), padding), value, high, low, padding)

val subrange_subrange_concat : forall 'n 'o 'p 'm 'q 'r 's, 's >= 0 & 'n >= 0 & 'm >= 0.
  (implicit('s), bits('n), int('o), int('p), bits('m), int('q), int('r)) -> bits('s)
function subrange_subrange_concat(width, a, a_high, a_low, b, b_high, b_low) = {
  let offset = add_int(sub_int(b_high, b_low), 1);
  or_vec(place_subrange(width, a, a_high, a_low, offset), zext_subrange(width, b, b_high, b_low))
}

val vector_update_subrange_from_subrange : forall 'n1 's1 'e1 'n2 's2 'e2,
  0 <= 'e1 <= 's1 < 'n1 & 0 <= 'e2 <= 's2 < 'n2 & 's1 - 'e1 == 's2 - 'e2.
  (implicit('n1), bits('n1), int('s1), int('e1), bits('n2), int('s2), int('e2)) -> bits('n1)
function vector_update_subrange_from_subrange(width, target, high, low, source, source_high, source_low) =
  or_vec(set_subrange_zeros(width, target, high, low), place_subrange(width, source, source_high, source_low, low))

val vector_update_subrange_from_integer_subrange : forall 'n1 's1 'e1 's2 'e2,
  0 <= 'e1 <= 's1 < 'n1 & 0 <= 'e2 <= 's2 & 's1 - 'e1 == 's2 - 'e2.
  (implicit('n1), bits('n1), int('s1), int('e1), int, int('s2), int('e2)) -> bits('n1)
function vector_update_subrange_from_integer_subrange(width, target, high, low, source, _, source_low) = {
  let part = place_subrange(width, get_slice_int(width, source, source_low), sub_int(high, low), 0, low);
  or_vec(set_subrange_zeros(width, target, high, low), part)
}

$endif

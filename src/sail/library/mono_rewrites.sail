// Operations on parts of a bitvector that never make a value of a computed width.
// A slice is given by its lowest index and its length, a subrange by its highest and lowest index.
$ifndef _MONO_REWRITES
$define _MONO_REWRITES

$include <arith.sail>
$include <vector_dec.sail>

// Primitives under names that no specification's prelude takes

val bitvector_cast_in = pure "zeroExtend" : forall 'w. bits('w) -> bits('w)
val bitvector_cast_out = pure "zeroExtend" : forall 'w. bits('w) -> bits('w)
val string_of_bits_subrange = pure "string_of_bits_subrange" : forall 'w. (bits('w), int, int) -> string
val _builtin_unsigned = pure "uint" : forall 'w. bits('w) -> {'r, 0 <= 'r < 2 ^ 'w. int('r)}
val _builtin_mod_nat = pure "mod" : forall 'a 'b, 'a >= 0 & 'b >= 0. (int('a), int('b)) -> {'r, 0 <= 'r < 'b. int('r)}
val _builtin_pow2 = pure "pow2" : forall 'e, 'e >= 0. int('e) -> {'r, 'r == 2 ^ 'e & 'r >= 0. int('r)}

// Change of width, in either direction

val extzv : forall 'w 'r, 'r >= 0. (implicit('r), bits('w)) -> bits('r)
function extzv(width, value) =
  if gteq_int(width, bitvector_length(value)) then sail_zero_extend(value, width) else truncate(value, width)

val extsv : forall 'w 'r, 'r >= 0. (implicit('r), bits('w)) -> bits('r)
function extsv(width, value) =
  if gteq_int(width, bitvector_length(value)) then sail_sign_extend(value, width) else truncate(value, width)

val zext_ones : forall 'w, 'w >= 0. (implicit('w), int) -> bits('w)
function zext_ones(width, count) = slice_mask(width, 0, count)

// Slices

val zext_slice : forall 'w 'r, 'w >= 0 & 'r >= 0. (implicit('r), bits('w), int, int) -> bits('r)
function zext_slice(width, value, start, count) =
  and_vec(extzv(width, sail_shiftright(value, start)), zext_ones(width, count))

val sext_slice : forall 'w 'r, 'w >= 0 & 'r >= 0. (implicit('r), bits('w), int, int) -> bits('r)
function sext_slice(width, value, start, count) = {
  let spare = sub_int(bitvector_length(value), count);
  extsv(width, sail_arith_shiftright(sail_shiftleft(sail_shiftright(value, start), spare), spare))
}

val place_slice : forall 'w 'r, 'w >= 0 & 'r >= 0. (implicit('r), bits('w), int, int, int) -> bits('r)
function place_slice(width, value, start, count, offset) = sail_shiftleft(zext_slice(width, value, start, count), offset)

val place_slice_signed : forall 'w 'r, 'w >= 0 & 'r >= 0. (implicit('r), bits('w), int, int, int) -> bits('r)
function place_slice_signed(width, value, start, count, offset) =
  sail_shiftleft(sext_slice(width, value, start, count), offset)

val set_slice_zeros : forall 'w, 'w >= 0. (implicit('w), bits('w), int, int) -> bits('w)
function set_slice_zeros(width, value, start, count) = and_vec(value, not_vec(slice_mask(width, start, count)))

val is_zeros_slice : forall 'w, 'w >= 0. (bits('w), int, int) -> bool
function is_zeros_slice(value, start, count) = eq_bits(value, set_slice_zeros(bitvector_length(value), value, start, count))

val is_ones_slice : forall 'w, 'w >= 0. (bits('w), int, int) -> bool
function is_ones_slice(value, start, count) = is_zeros_slice(not_vec(value), start, count)

val unsigned_slice : forall 'w 'c, 'w >= 0 & 'c >= 0. (bits('w), int, int('c)) -> {'r, 0 <= 'r < 2 ^ 'c. int('r)}
function unsigned_slice(value, start, count) = _builtin_unsigned(zext_slice(count, value, start, count))

val slice_zeros_concat : forall 'w 'c 'z, 'w >= 0 & 'c + 'z >= 0. (bits('w), int, int('c), int('z)) -> bits('c + 'z)
function slice_zeros_concat(value, start, count, padding) = place_slice(add_atom(count, padding), value, start, count, padding)

val slice_slice_concat : forall 'a 'b 'r, 'a >= 0 & 'b >= 0 & 'r >= 0.
  (implicit('r), bits('a), int, int, bits('b), int, int) -> bits('r)
function slice_slice_concat(width, upper, upper_start, upper_count, lower, lower_start, lower_count) =
  or_vec(place_slice(width, upper, upper_start, upper_count, lower_count), zext_slice(width, lower, lower_start, lower_count))

// Subranges

val zext_subrange : forall 'w 'r, 'w >= 0 & 'r >= 0. (implicit('r), bits('w), int, int) -> bits('r)
function zext_subrange(width, value, high, low) = zext_slice(width, value, low, add_int(sub_int(high, low), 1))

val sext_subrange : forall 'w 'r, 'w >= 0 & 'r >= 0. (implicit('r), bits('w), int, int) -> bits('r)
function sext_subrange(width, value, high, low) = sext_slice(width, value, low, add_int(sub_int(high, low), 1))

val place_subrange : forall 'w 'r, 'w >= 0 & 'r >= 0. (implicit('r), bits('w), int, int, int) -> bits('r)
function place_subrange(width, value, high, low, offset) = sail_shiftleft(zext_subrange(width, value, high, low), offset)

val place_subrange_signed : forall 'w 'r, 'w >= 0 & 'r >= 0. (implicit('r), bits('w), int, int, int) -> bits('r)
function place_subrange_signed(width, value, high, low, offset) = sail_shiftleft(sext_subrange(width, value, high, low), offset)

val set_subrange_zeros : forall 'w, 'w >= 0. (implicit('w), bits('w), int, int) -> bits('w)
function set_subrange_zeros(width, value, high, low) = xor_vec(value, place_subrange(width, value, high, low, low))

val is_zero_subrange : forall 'w, 'w >= 0. (bits('w), int, int) -> bool
function is_zero_subrange(value, high, low) = is_zeros_slice(value, low, add_int(sub_int(high, low), 1))

val is_ones_subrange : forall 'w, 'w >= 0. (bits('w), int, int) -> bool
function is_ones_subrange(value, high, low) = is_zero_subrange(not_vec(value), high, low)

val unsigned_subrange : forall 'w 'hi 'lo, 'w >= 0 & ('hi - 'lo) >= 0.
  (bits('w), int('hi), int('lo)) -> {'r, 0 <= 'r < 2 ^ ('hi - 'lo + 1). int('r)}
function unsigned_subrange(value, high, low) = unsigned_slice(value, low, add_atom(sub_atom(high, low), 1))

val subrange_subrange_eq : forall 'w, 'w >= 0. (bits('w), int, int, bits('w), int, int) -> bool
function subrange_subrange_eq(a, a_high, a_low, b, b_high, b_low) = {
  let width = bitvector_length(a);
  eq_bits(zext_subrange(width, a, a_high, a_low), zext_subrange(width, b, b_high, b_low))
}

val subrange_zeros_concat : forall 'w 'hi 'lo 'z, 'w >= 0 & 'hi - 'lo + 1 + 'z >= 0.
  (bits('w), int('hi), int('lo), int('z)) -> bits('hi - 'lo + 1 + 'z)
function subrange_zeros_concat(value, high, low, padding) =
  place_subrange(add_atom(add_atom(sub_atom(high, low), 1), padding), value, high, low, padding)

val subrange_subrange_concat : forall 'a 'ahi 'alo 'b 'bhi 'blo 'r, 'r >= 0 & 'a >= 0 & 'b >= 0.
  (implicit('r), bits('a), int('ahi), int('alo), bits('b), int('bhi), int('blo)) -> bits('r)
function subrange_subrange_concat(width, a, a_high, a_low, b, b_high, b_low) = {
  let offset = add_int(sub_int(b_high, b_low), 1);
  or_vec(place_subrange(width, a, a_high, a_low, offset), zext_subrange(width, b, b_high, b_low))
}

val vector_update_subrange_from_subrange : forall 'w 'hi 'lo 'v 'vhi 'vlo,
  0 <= 'lo <= 'hi < 'w & 0 <= 'vlo <= 'vhi < 'v & 'hi - 'lo == 'vhi - 'vlo.
  (implicit('w), bits('w), int('hi), int('lo), bits('v), int('vhi), int('vlo)) -> bits('w)
function vector_update_subrange_from_subrange(width, target, high, low, source, source_high, source_low) =
  or_vec(set_subrange_zeros(width, target, high, low), place_subrange(width, source, source_high, source_low, low))

val vector_update_subrange_from_integer_subrange : forall 'w 'hi 'lo 'vhi 'vlo,
  0 <= 'lo <= 'hi < 'w & 0 <= 'vlo <= 'vhi & 'hi - 'lo == 'vhi - 'vlo.
  (implicit('w), bits('w), int('hi), int('lo), int, int('vhi), int('vlo)) -> bits('w)
function vector_update_subrange_from_integer_subrange(width, target, high, low, source, _, source_low) = {
  let part = place_subrange(width, get_slice_int(width, source, source_low), sub_int(high, low), 0, low);
  or_vec(set_subrange_zeros(width, target, high, low), part)
}

$endif

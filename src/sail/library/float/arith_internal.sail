// What comparison and addition are built from. A name with `#` is private to the library.
$ifndef _FLOAT_ARITH_INTERNAL
$define _FLOAT_ARITH_INTERNAL

$sail_internal

$include <float/common.sail>
$include <float/zero.sail>
$include <float/nan.sail>

$ifdef KEEL_SAIL_0_20
$include <float/rounding.sail>
$endif

// Comparison

/*! An integer that orders numbers as their values do, with both zeros at 0. */
val rank# : forall 'n, 'n in {16, 32, 64, 128}. bits('n) -> int
function rank#(number) = {
  let magnitude : int = unsigned(sail_shiftleft(number, 1));
  if is_highest_one(number) then negate_int(magnitude) else magnitude
}

val signalling_comparison# : forall 'n, 'n in {16, 32, 64, 128}. (bits('n), bits('n), bool) -> (bool, fp_exception_flags)
function signalling_comparison#(a, b, holds) =
  if or_bool(float_is_nan(a), float_is_nan(b)) then (false, fp_eflag_invalid) else (holds, fp_eflag_none)

val quiet_comparison# : forall 'n, 'n in {16, 32, 64, 128}. (bits('n), bits('n), bool) -> (bool, fp_exception_flags)
function quiet_comparison#(a, b, holds) =
  if or_bool(float_is_snan(a), float_is_snan(b)) then (false, fp_eflag_invalid)
  else if or_bool(float_is_nan(a), float_is_nan(b)) then (false, fp_eflag_none)
  else (holds, fp_eflag_none)

// These take no care over NaNs.
$ifdef KEEL_SAIL_0_20
val float_is_eq_internal : forall 'n, 'n in {16, 32, 64, 128}. (bits('n), bits('n)) -> bool
val float_is_ne_internal : forall 'n, 'n in {16, 32, 64, 128}. (bits('n), bits('n)) -> bool
val float_is_lt_internal : forall 'n, 'n in {16, 32, 64, 128}. (bits('n), bits('n)) -> bool
val float_is_le_internal : forall 'n, 'n in {16, 32, 64, 128}. (bits('n), bits('n)) -> bool
val float_is_gt_internal : forall 'n, 'n in {16, 32, 64, 128}. (bits('n), bits('n)) -> bool
val float_is_ge_internal : forall 'n, 'n in {16, 32, 64, 128}. (bits('n), bits('n)) -> bool
$else
val float_is_eq_internal : fp_bits_x2 -> bool
val float_is_ne_internal : fp_bits_x2 -> bool
val float_is_lt_internal : fp_bits_x2 -> bool
val float_is_le_internal : fp_bits_x2 -> bool
val float_is_gt_internal : fp_bits_x2 -> bool
val float_is_ge_internal : fp_bits_x2 -> bool
$endif

function float_is_eq_internal(a, b) = eq_int(rank#(a), rank#(b))
function float_is_ne_internal(a, b) = neq_int(rank#(a), rank#(b))
function float_is_lt_internal(a, b) = lt_int(rank#(a), rank#(b))
function float_is_le_internal(a, b) = lteq_int(rank#(a), rank#(b))
function float_is_gt_internal(a, b) = gt_int(rank#(a), rank#(b))
function float_is_ge_internal(a, b) = gteq_int(rank#(a), rank#(b))

// Special values

val fraction_width# : forall 'n, 'n in {16, 32, 64, 128}. bits('n) -> int
function fraction_width#(number) = bitvector_length(float_decompose(number).mantissa)

val with_sign# : forall 'n, 'n in {16, 32, 64, 128}. (bits(1), bits('n)) -> bits('n)
function with_sign#(sign, magnitude) = bitvector_concat(sign, truncate(magnitude, sub_atom(bitvector_length(magnitude), 1)))

/*! An infinity as wide as `number`. */
val infinity# : forall 'n, 'n in {16, 32, 64, 128}. (bits(1), bits('n)) -> bits('n)
function infinity#(sign, number) = with_sign#(sign, sail_shiftleft(sail_ones(bitvector_length(number)), fraction_width#(number)))

val quieten# : forall 'n, 'n in {16, 32, 64, 128}. bits('n) -> bits('n)
function quieten#(number) = or_vec(number, slice_mask(bitvector_length(number), sub_int(fraction_width#(number), 1), 1))

/*! The first operand that is a NaN, made quiet. */
val float_propagate_nan : forall 'n, 'n in {16, 32, 64, 128}. (bits('n), bits('n)) -> (bits('n), fp_exception_flags)
function float_propagate_nan(a, b) = {
  let (_, flags) = quiet_comparison#(a, b, false);
  if float_is_nan(a) then (quieten#(a), flags) else (quieten#(b), flags)
}

// Rounding. An unrounded significand fills a whole word: its leading one is just under the top bit, and the bits below
// the fraction are guard bits. The exponent beside it is one too small, because that leading one is added to it.

val guard_width# : forall 'n, 'n in {16, 32, 64, 128}. bits('n) -> int
function guard_width#(number) = sub_int(bitvector_length(float_decompose(number).exp), 1)

/*! What to add to a significand so that cutting off its guard bits rounds it. */
val float_rounding_increment : forall 'n, 'n in {16, 32, 64, 128}. (bits(1), bits('n), fp_rounding_modes) -> bits('n)
function float_rounding_increment(sign, significand, mode) = {
  let width = bitvector_length(significand);
  let guard = guard_width#(significand);
  let outwards : fp_rounding_modes = if eq_bits(sign, 0b0) then fp_rounding_rup else fp_rounding_rdn;
  if or_bool(eq_bits(mode, fp_rounding_rne), eq_bits(mode, fp_rounding_rna)) then slice_mask(width, sub_int(guard, 1), 1)
  else if eq_bits(mode, outwards) then slice_mask(width, 0, guard)
  else sail_zeros(width)
}

/*! Rounds and packs a number that is known not to overflow. */
val float_compose_after_round : forall 'n, 'n in {16, 32, 64, 128}.
  (bits(1), bits('n), bits('n), bits('n), fp_rounding_modes) -> (bits('n), fp_exception_flags)
function float_compose_after_round(sign, exponent, significand, increment, mode) = {
  let width = bitvector_length(significand);
  let guard = guard_width#(significand);
  let lost = sail_shiftleft(significand, sub_int(width, guard));
  let tie_to_even = and_bool_no_flow(eq_bits(mode, fp_rounding_rne), eq_bits(lost, slice_mask(width, sub_int(width, 1), 1)));
  let nearest = sail_shiftright(add_bits(significand, increment), guard);
  let kept : bits('n) = if tie_to_even then sail_shiftleft(sail_shiftright(nearest, 1), 1) else nearest;
  let magnitude : bits('n) =
    if is_all_zeros(kept) then kept else add_bits(sail_shiftleft(exponent, fraction_width#(significand)), kept);
  let flags : fp_exception_flags = if is_all_zeros(lost) then fp_eflag_none else fp_eflag_inexact;
  (with_sign#(sign, magnitude), flags)
}

/*! An overflow gives infinity, or the largest finite number when rounding inwards. */
val float_round_and_compose : forall 'n, 'n in {16, 32, 64, 128}.
  (bits(1), bits('n), bits('n), fp_rounding_modes) -> (bits('n), fp_exception_flags)
function float_round_and_compose(sign, exponent, significand, mode) = {
  let increment = float_rounding_increment(sign, significand, mode);
  let carry : int = if is_highest_one(add_bits(significand, increment)) then 1 else 0;
  let infinite = infinity#(sign, significand);
  let overflow = or_vec(fp_eflag_oveflow, fp_eflag_inexact);
  if lt_int(add_int(unsigned(exponent), add_int(carry, 1)), unsigned(float_decompose(infinite).exp))
  then float_compose_after_round(sign, exponent, significand, increment, mode)
  else if is_all_zeros(increment) then (add_bits_int(infinite, negate_int(1)), overflow)
  else (infinite, overflow)
}

// Addition

/*! A finite number's exponent, and its significand with room above for a carry. */
val unpack# : forall 'n, 'n in {16, 32, 64, 128}. bits('n) -> (int, bits('n))
function unpack#(number) = {
  let width = bitvector_length(number);
  let fraction = fraction_width#(number);
  let exponent : int = unsigned(float_decompose(number).exp);
  let stored = and_vec(number, slice_mask(width, 0, fraction));
  let whole : bits('n) = if eq_int(exponent, 0) then stored else or_vec(stored, slice_mask(width, fraction, 1));
  (max_int(exponent, 1), sail_shiftleft(whole, sub_int(guard_width#(number), 1)))
}

/*! Shifts right, and sets the lowest bit if anything fell off. */
val sticky_shift# : forall 'n, 'n in {16, 32, 64, 128}. (bits('n), int) -> bits('n)
function sticky_shift#(significand, distance) = {
  let width = bitvector_length(significand);
  let shifted = sail_shiftright(significand, min_int(distance, width));
  if is_all_zeros(and_vec(significand, slice_mask(width, 0, distance))) then shifted else or_vec(shifted, slice_mask(width, 0, 1))
}

/*! Adds two numbers that are not NaNs, the first at least as large in magnitude. */
val ordered_sum# : forall 'n, 'n in {16, 32, 64, 128}. (bits('n), bits('n)) -> (bits('n), fp_exception_flags)
function ordered_sum#(large, small) = {
  let mode = fp_rounding_global;
  let sign = truncateLSB(large, 1);
  let same_sign = is_highest_zero(xor_vec(large, small));
  let infinite = eq_bits(large, infinity#(sign, large));
  if eq_bits(xor_vec(large, small), with_sign#(0b1, sail_zeros(bitvector_length(large)))) then {
    // The operands cancel.
    if infinite then (quieten#(infinity#(0b0, large)), fp_eflag_invalid)
    else if eq_bits(mode, fp_rounding_rdn) then (xor_vec(large, small), fp_eflag_none)
    else (sail_zeros(bitvector_length(large)), fp_eflag_none)
  } else if infinite then {
    (large, fp_eflag_none)
  } else {
    let (exponent, upper) = unpack#(large);
    let (small_exponent, lower) = unpack#(small);
    let aligned = sticky_shift#(lower, sub_int(exponent, small_exponent));
    let total : bits('n) = if same_sign then add_bits(upper, aligned) else sub_bits(upper, aligned);
    let shift : int = min_int(sub_int(count_leading_zeros(total), 1), exponent);
    let scaled : bits('n) = get_slice_int(bitvector_length(large), sub_int(exponent, shift), 0);
    float_round_and_compose(sign, scaled, sail_shiftleft(total, shift), mode)
  }
}

val sum# : forall 'n, 'n in {16, 32, 64, 128}. (bits('n), bits('n)) -> (bits('n), fp_exception_flags)
function sum#(a, b) =
  if or_bool(float_is_nan(a), float_is_nan(b)) then float_propagate_nan(a, b)
  else if lt_int(abs_int_plain(rank#(a)), abs_int_plain(rank#(b))) then ordered_sum#(b, a)
  else ordered_sum#(a, b)

// Sail's library names the cases of addition: equal or opposite signs, equal or unequal exponents. One routine does them all.

val float_add_internal : forall 'n, 'n in {16, 32, 64, 128}. (bits('n), bits('n)) -> (bits('n), fp_exception_flags)
function float_add_internal(a, b) = sum#(a, b)

val float_sub_internal : forall 'n, 'n in {16, 32, 64, 128}. (bits('n), bits('n)) -> (bits('n), fp_exception_flags)
function float_sub_internal(a, b) = sum#(a, b)

val float_add_same_exp : forall 'n, 'n in {16, 32, 64, 128}. (bits('n), bits('n)) -> (bits('n), fp_exception_flags)
function float_add_same_exp(a, b) = sum#(a, b)

val float_add_same_exp_internal : forall 'n, 'n in {16, 32, 64, 128}. (bits('n), bits('n)) -> (bits('n), fp_exception_flags)
function float_add_same_exp_internal(a, b) = sum#(a, b)

$ifdef KEEL_SAIL_0_20
val float_add_diff_exp : forall 'n, 'n in {16, 32, 64, 128}. (bits('n), bits('n)) -> (bits('n), fp_exception_flags)
function float_add_diff_exp(a, b) = sum#(a, b)

val float_add_less_than_exp : forall 'n, 'n in {16, 32, 64, 128}. (bits('n), bits('n)) -> (bits('n), fp_exception_flags)
function float_add_less_than_exp(a, b) = sum#(a, b)

val float_get_sign_with_all_ones_exp : forall 'n, 'n in {16, 32, 64, 128}. (bits(1), bits('n)) -> bits('n)
function float_get_sign_with_all_ones_exp(sign, number) = infinity#(sign, number)
$endif

$endif

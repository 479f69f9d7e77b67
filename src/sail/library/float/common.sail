// IEEE 754 numbers held in bitvectors: their fields, flags and rounding modes. It needs the prelude.
$ifndef _FLOAT_COMMON
$define _FLOAT_COMMON

type fp_bits = {'n, 'n in {16, 32, 64, 128}. bits('n)}

// Exception flags, one bit each

type fp_exception_flags = bits(5)

let fp_eflag_none : fp_exception_flags = 0b00000
let fp_eflag_invalid : fp_exception_flags = 0b00001
let fp_eflag_divide_by_zero : fp_exception_flags = 0b00010
let fp_eflag_oveflow : fp_exception_flags = 0b00100 // Specifications rely on this spelling.
let fp_eflag_underflow : fp_exception_flags = 0b01000
let fp_eflag_inexact : fp_exception_flags = 0b10000

$ifdef KEEL_SAIL_0_20
let fp_eflag_overflow_and_inexact : fp_exception_flags = 0b10100

type is_fp_bits('n : Int) -> Bool = 'n in {16, 32, 64, 128}
$else
type fp_bits_x2 = {'n, 'n in {16, 32, 64, 128}. (bits('n), bits('n))}
type fp_bool_and_flags = (bool, fp_exception_flags)

val not : forall ('p : Bool). bool('p) -> bool(not('p))
function not(a) = not_bool(a)
$endif

// Rounding: to nearest with ties to even or away from zero, down, up, or towards zero

type fp_rounding_modes = bits(5)

let fp_rounding_rne : fp_rounding_modes = 0b00001
let fp_rounding_rna : fp_rounding_modes = 0b00010
let fp_rounding_rdn : fp_rounding_modes = 0b00011
let fp_rounding_rup : fp_rounding_modes = 0b00100
let fp_rounding_rtz : fp_rounding_modes = 0b00101
let fp_rounding_default : fp_rounding_modes = fp_rounding_rne

register fp_rounding_global : fp_rounding_modes = fp_rounding_default

// Tests on a field

val is_all_zeros : forall 'n, 0 < 'n. bits('n) -> bool
function is_all_zeros(field) = eq_bits(field, sail_zeros(bitvector_length(field)))

val is_all_ones : forall 'n, 0 < 'n. bits('n) -> bool
function is_all_ones(field) = is_all_zeros(not_vec(field))

val is_lowest_zero : forall 'n, 0 < 'n. bits('n) -> bool
function is_lowest_zero(field) = eq_bits(truncate(field, 1), 0b0)

val is_lowest_one : forall 'n, 0 < 'n. bits('n) -> bool
function is_lowest_one(field) = eq_bits(truncate(field, 1), 0b1)

val is_highest_zero : forall 'n, 0 < 'n. bits('n) -> bool
function is_highest_zero(field) = eq_bits(truncateLSB(field, 1), 0b0)

val is_highest_one : forall 'n, 0 < 'n. bits('n) -> bool
function is_highest_one(field) = eq_bits(truncateLSB(field, 1), 0b1)

// The fields of a number

struct float_bits('n : Int) = {
  sign : bits(1),
  exp : bits(if 'n == 16 then 5 else if 'n == 32 then 8 else if 'n == 64 then 11 else 15),
  mantissa : bits(if 'n == 16 then 10 else if 'n == 32 then 23 else if 'n == 64 then 52 else 112),
}

val float_decompose : forall 'n, 'n in {16, 32, 64, 128}. bits('n) -> float_bits('n)
function float_decompose(number) = {
  let negative = truncateLSB(number, 1);
  let magnitude = sail_shiftleft(number, 1);
  match bitvector_length(number) {
    16 => struct { sign = negative, exp = truncateLSB(magnitude, 5), mantissa = truncate(number, 10) },
    32 => struct { sign = negative, exp = truncateLSB(magnitude, 8), mantissa = truncate(number, 23) },
    64 => struct { sign = negative, exp = truncateLSB(magnitude, 11), mantissa = truncate(number, 52) },
    128 => struct { sign = negative, exp = truncateLSB(magnitude, 15), mantissa = truncate(number, 112) },
  }
}

val float_compose : forall 'n, 'n in {16, 32, 64, 128}. float_bits('n) -> bits('n)
function float_compose(fields) = bitvector_concat(bitvector_concat(fields.sign, fields.exp), fields.mantissa)

/*! Whether the exponent is the largest that a finite number can have. */
val float_has_max_exp : forall 'n, 'n in {16, 32, 64, 128}. bits('n) -> bool
function float_has_max_exp(number) = is_all_ones(add_bits_int(float_decompose(number).exp, 1))

$endif

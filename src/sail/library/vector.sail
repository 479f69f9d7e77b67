// Bitvectors and vectors. Indexing, slicing and `@` are calls of the overloads declared here.
$ifndef _VECTOR
$define _VECTOR

$ifndef _DEFAULT_ORDER_SET
$include_error the vector library needs a bit order: put `default Order dec` or `default Order inc` before this include
$endif

$include <flow.sail>
$ifdef KEEL_SAIL_0_20
$include <arith.sail>
$endif

type bits('n) = bitvector('n)

// Length

val bitvector_length = pure "length" : forall 'n. bits('n) -> int('n)
val vector_length = pure "length" : forall 'n ('a : Type). vector('n, 'a) -> int('n)

overload length = {bitvector_length, vector_length}
overload __size = {__id, bitvector_length, vector_length}

// Equality

val eq_bits = pure "eq_bits" : forall 'n. (bits('n), bits('n)) -> bool

val neq_bits : forall 'n. (bits('n), bits('n)) -> bool
function neq_bits(a, b) = not_bool(eq_bits(a, b))

$ifdef KEEL_SAIL_0_20
val eq_bit = pure "eq_bits" : (bit, bit) -> bool

overload operator == = {eq_bits}
$else
overload operator == = {eq_bit, eq_bits}
$endif
overload operator != = {neq_bits}

// Bitwise logic

val not_vec = pure "not_bits" : forall 'n. bits('n) -> bits('n)
val and_vec = pure "and_bits" : forall 'n. (bits('n), bits('n)) -> bits('n)
val or_vec = pure "or_bits" : forall 'n. (bits('n), bits('n)) -> bits('n)
val xor_vec = pure "xor_bits" : forall 'n. (bits('n), bits('n)) -> bits('n)

overload operator & = {and_vec}
overload operator | = {or_vec}

val sail_shiftleft = pure "shiftl" : forall 'n. (bits('n), int) -> bits('n)
val sail_shiftright = pure "shiftr" : forall 'n. (bits('n), int) -> bits('n)
val sail_arith_shiftright = pure "arith_shiftr" : forall 'n. (bits('n), int) -> bits('n)

val count_leading_zeros = pure "count_leading_zeros" : forall 'N, 'N >= 1. bits('N) -> {'n, 0 <= 'n <= 'N. int('n)}
val count_trailing_zeros = pure "count_trailing_zeros" : forall 'N, 'N >= 1. bits('N) -> {'n, 0 <= 'n <= 'N. int('n)}

// Arithmetic, which wraps

val add_bits = pure "add_bits" : forall 'n. (bits('n), bits('n)) -> bits('n)
val add_bits_int = pure "add_bits_int" : forall 'n. (bits('n), int) -> bits('n)
val sub_bits = pure "sub_bits" : forall 'n. (bits('n), bits('n)) -> bits('n)

overload operator + = {add_bits, add_bits_int}

// Construction

val vector_init = pure "vector_init" : forall 'n ('a : Type), 'n >= 0. (implicit('n), 'a) -> vector('n, 'a)

val sail_zeros = pure "zeros" : forall 'n, 'n >= 0. int('n) -> bits('n)

val sail_ones : forall 'n, 'n >= 0. int('n) -> bits('n)
function sail_ones(width) = not_vec(sail_zeros(width))

/*! `count` ones, the lowest of them `start` places from the least significant end. */
val slice_mask : forall 'n, 'n >= 0. (implicit('n), int, int) -> bits('n)
function slice_mask(width, start, count) = {
  let ones = sail_ones(width);
  let run : bits('n) = if lt_int(count, width) then not_vec(sail_shiftleft(ones, count)) else ones;
  sail_shiftleft(run, start)
}

val replicate_bits = pure "replicate_bits" : forall 'n 'm, 'm >= 0. (bits('n), int('m)) -> bits('n * 'm)
val bitvector_concat = pure "append" : forall 'n 'm. (bits('n), bits('m)) -> bits('n + 'm)
val append_64 = pure "append_64" : forall 'n. (bits('n), bits(64)) -> bits('n + 64)

overload append = {bitvector_concat}

// Change of width

val sail_zero_extend = pure "zero_extend" : forall 'n 'm, 'm >= 'n. (bits('n), int('m)) -> bits('m)
val sail_sign_extend = pure "sign_extend" : forall 'n 'm, 'm >= 'n. (bits('n), int('m)) -> bits('m)

/*! Drops bits from the most significant end. */
val truncate = pure "sail_truncate" : forall 'm 'n, 'm >= 0 & 'm <= 'n. (bits('n), int('m)) -> bits('m)

/*! Drops bits from the least significant end. */
val truncateLSB = pure "sail_truncateLSB" : forall 'm 'n, 'm >= 0 & 'm <= 'n. (bits('n), int('m)) -> bits('m)

/*! Pads with zeros or truncates, whichever reaches the width. */
val sail_mask : forall 'len 'v, 'len >= 0 & 'v >= 0. (int('len), bits('v)) -> bits('len)
function sail_mask(width, value) =
  if gt_int(width, bitvector_length(value)) then sail_zero_extend(value, width) else truncate(value, width)

overload operator ^ = {sail_mask}
$ifdef KEEL_SAIL_0_20
infix 8 =^
overload operator =^ = {sail_mask}
$endif

// Elements and ranges. Under `dec` the least significant bit has index 0; under `inc` the most significant has.

$ifdef _DEFAULT_DEC
val bitvector_access = pure "vector_access" : forall ('n : Int) ('m : Int), 0 <= 'm < 'n. (bits('n), int('m)) -> bit
val bitvector_update = pure "vector_update" : forall 'n 'm, 0 <= 'm < 'n. (bits('n), int('m), bit) -> bits('n)
val subrange_bits = pure "vector_subrange" : forall ('n : Int) ('m : Int) ('o : Int), 0 <= 'o <= 'm < 'n.
  (bits('n), int('m), int('o)) -> bits('m - 'o + 1)
val update_subrange_bits = pure "vector_update_subrange" : forall 'n 'm 'o, 0 <= 'o <= 'm < 'n.
  (bits('n), int('m), int('o), bits('m - ('o - 1))) -> bits('n)
val slice = pure "slice" : forall 'n 'm 'o, 0 <= 'm & 0 <= 'n. (bits('m), int('o), int('n)) -> bits('n)
$else
val bitvector_access = pure "vector_access_inc" : forall ('n : Int) ('m : Int), 0 <= 'm < 'n. (bits('n), int('m)) -> bit
val bitvector_update = pure "vector_update_inc" : forall 'n 'm, 0 <= 'm < 'n. (bits('n), int('m), bit) -> bits('n)
val subrange_bits = pure "vector_subrange_inc" : forall ('n : Int) ('m : Int) ('o : Int), 0 <= 'm <= 'o < 'n.
  (bits('n), int('m), int('o)) -> bits('o - 'm + 1)
val update_subrange_bits = pure "vector_update_subrange_inc" : forall 'n 'm 'o, 0 <= 'm <= 'o < 'n.
  (bits('n), int('m), int('o), bits('o - ('m - 1))) -> bits('n)
val slice = pure "slice_inc" : forall 'n 'm 'o, 0 <= 'o < 'm & 'o + 'n <= 'm. (bits('m), int('o), int('n)) -> bits('n)
$endif

val plain_vector_access = pure "vector_access" : forall ('n : Int) ('m : Int) ('a : Type), 0 <= 'm < 'n.
  (vector('n, 'a), int('m)) -> 'a
val plain_vector_update = pure "vector_update" : forall 'n 'm ('a : Type), 0 <= 'm < 'n.
  (vector('n, 'a), int('m), 'a) -> vector('n, 'a)

overload vector_access = {bitvector_access, plain_vector_access}
overload vector_update = {bitvector_update, plain_vector_update}
overload vector_subrange = {subrange_bits}
overload vector_update_subrange = {update_subrange_bits}

/*! Takes the width of the whole, the width of the part, the whole, the lowest index, and the part. */
val set_slice_bits = pure "set_slice" : forall 'n 'm. (implicit('n), int('m), bits('n), int, bits('m)) -> bits('n)

// Integers in two's complement

/*! Takes a width, an integer, and the lowest index to read. */
val get_slice_int = pure "get_slice_int" : forall 'w. (int('w), int, int) -> bits('w)

/*! Takes a width, an integer, the lowest index to overwrite, and the new bits. */
val set_slice_int = pure "set_slice_int" : forall 'w. (int('w), int, int, bits('w)) -> int

$ifndef NO_SIGNED_UNSIGNED
val unsigned = pure "sail_unsigned" : forall 'n. bits('n) -> range(0, 2 ^ 'n - 1)
val signed = pure "sail_signed" : forall 'n, 'n > 0. bits('n) -> range(- (2 ^ ('n - 1)), 2 ^ ('n - 1) - 1)
$endif

$ifdef KEEL_SAIL_0_20
// Little-endian bytes: element 0 is the least significant, under either order.

val to_bytes_le : forall 'n, 'n > 0. (implicit('n), bits(8 * 'n)) -> vector('n, bits(8))
function to_bytes_le(count, value) = {
  var bytes : vector('n, bits(8)) = vector_init(count, 0x00);
  foreach (i from 0 to sub_atom(count, 1)) {
    bytes = plain_vector_update(bytes, i, truncate(sail_shiftright(value, mult_atom(i, 8)), 8))
  };
  bytes
}

val from_bytes_le : forall 'n, 'n > 0. (implicit('n), vector('n, bits(8))) -> bits(8 * 'n)
function from_bytes_le(count, bytes) = {
  let width = mult_atom(8, count);
  var value : bits(8 * 'n) = sail_zeros(width);
  foreach (i from 0 to sub_atom(count, 1)) {
    let byte = sail_zero_extend(plain_vector_access(bytes, i), width);
    value = or_vec(value, sail_shiftleft(byte, mult_atom(i, 8)))
  };
  value
}
$endif

// Output

$ifdef PRINT_EFFECTS
val print_bits = impure "print_bits_effect" : forall 'n. (string, bits('n)) -> unit
val prerr_bits = impure "prerr_bits_effect" : forall 'n. (string, bits('n)) -> unit
$else
val print_bits = pure "print_bits" : forall 'n. (string, bits('n)) -> unit
val prerr_bits = pure "prerr_bits" : forall 'n. (string, bits('n)) -> unit
$endif

$endif

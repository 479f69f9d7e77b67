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

type bits('w) = bitvector('w)

// Length

val bitvector_length = pure "length" : forall 'w. bits('w) -> int('w)
val vector_length = pure "length" : forall 'n ('t : Type). vector('n, 't) -> int('n)

overload length = {bitvector_length, vector_length}
overload __size = {__id, bitvector_length, vector_length}

// Equality

val eq_bits = pure "eq_bits" : forall 'w. (bits('w), bits('w)) -> bool

val neq_bits : forall 'w. (bits('w), bits('w)) -> bool
function neq_bits(a, b) = not_bool(eq_bits(a, b))

$ifdef KEEL_SAIL_0_20
val eq_bit = pure "eq_bits" : (bit, bit) -> bool

overload operator == = {eq_bits}
$else
overload operator == = {eq_bit, eq_bits}
$endif
overload operator != = {neq_bits}

// Bitwise logic

val not_vec = pure "not_bits" : forall 'w. bits('w) -> bits('w)
val and_vec = pure "and_bits" : forall 'w. (bits('w), bits('w)) -> bits('w)
val or_vec = pure "or_bits" : forall 'w. (bits('w), bits('w)) -> bits('w)
val xor_vec = pure "xor_bits" : forall 'w. (bits('w), bits('w)) -> bits('w)

overload operator & = {and_vec}
overload operator | = {or_vec}

val sail_shiftleft = pure "shiftl" : forall 'w. (bits('w), int) -> bits('w)
val sail_shiftright = pure "shiftr" : forall 'w. (bits('w), int) -> bits('w)
val sail_arith_shiftright = pure "arith_shiftr" : forall 'w. (bits('w), int) -> bits('w)

val count_leading_zeros = pure "count_leading_zeros" : forall 'w, 'w >= 1. bits('w) -> {'r, 0 <= 'r <= 'w. int('r)}
val count_trailing_zeros = pure "count_trailing_zeros" : forall 'w, 'w >= 1. bits('w) -> {'r, 0 <= 'r <= 'w. int('r)}

// Arithmetic, which wraps

val add_bits = pure "add_bits" : forall 'w. (bits('w), bits('w)) -> bits('w)
val add_bits_int = pure "add_bits_int" : forall 'w. (bits('w), int) -> bits('w)
val sub_bits = pure "sub_bits" : forall 'w. (bits('w), bits('w)) -> bits('w)

overload operator + = {add_bits, add_bits_int}

// Construction

val vector_init = pure "vector_init" : forall 'n ('t : Type), 'n >= 0. (implicit('n), 't) -> vector('n, 't)

val sail_zeros = pure "zeros" : forall 'w, 'w >= 0. int('w) -> bits('w)

val sail_ones : forall 'w, 'w >= 0. int('w) -> bits('w)
function sail_ones(width) = not_vec(sail_zeros(width))

/*! `count` ones, the lowest of them `start` places from the least significant end. */
val slice_mask : forall 'w, 'w >= 0. (implicit('w), int, int) -> bits('w)
function slice_mask(width, start, count) = {
  let ones = sail_ones(width);
  let run : bits('w) = if lt_int(count, width) then not_vec(sail_shiftleft(ones, count)) else ones;
  sail_shiftleft(run, start)
}

val replicate_bits = pure "replicate_bits" : forall 'w 'n, 'n >= 0. (bits('w), int('n)) -> bits('w * 'n)
val bitvector_concat = pure "append" : forall 'a 'b. (bits('a), bits('b)) -> bits('a + 'b)
val append_64 = pure "append_64" : forall 'w. (bits('w), bits(64)) -> bits('w + 64)

overload append = {bitvector_concat}

// Change of width

val sail_zero_extend = pure "zero_extend" : forall 'w 'r, 'r >= 'w. (bits('w), int('r)) -> bits('r)
val sail_sign_extend = pure "sign_extend" : forall 'w 'r, 'r >= 'w. (bits('w), int('r)) -> bits('r)

/*! Drops bits from the most significant end. */
val truncate = pure "sail_truncate" : forall 'r 'w, 'r >= 0 & 'r <= 'w. (bits('w), int('r)) -> bits('r)

/*! Drops bits from the least significant end. */
val truncateLSB = pure "sail_truncateLSB" : forall 'r 'w, 'r >= 0 & 'r <= 'w. (bits('w), int('r)) -> bits('r)

/*! Pads with zeros or truncates, whichever reaches the width. */
val sail_mask : forall 'r 'w, 'r >= 0 & 'w >= 0. (int('r), bits('w)) -> bits('r)
function sail_mask(width, value) =
  if gt_int(width, bitvector_length(value)) then sail_zero_extend(value, width) else truncate(value, width)

overload operator ^ = {sail_mask}
$ifdef KEEL_SAIL_0_20
infix 8 =^
overload operator =^ = {sail_mask}
$endif

// Elements and ranges. Under `dec` the least significant bit has index 0; under `inc` the most significant has.

$ifdef _DEFAULT_DEC
val bitvector_access = pure "vector_access" : forall ('w : Int) ('i : Int), 0 <= 'i < 'w. (bits('w), int('i)) -> bit
val bitvector_update = pure "vector_update" : forall 'w 'i, 0 <= 'i < 'w. (bits('w), int('i), bit) -> bits('w)
val subrange_bits = pure "vector_subrange" : forall ('w : Int) ('hi : Int) ('lo : Int), 0 <= 'lo <= 'hi < 'w.
  (bits('w), int('hi), int('lo)) -> bits('hi - 'lo + 1)
val update_subrange_bits = pure "vector_update_subrange" : forall 'w 'hi 'lo, 0 <= 'lo <= 'hi < 'w.
  (bits('w), int('hi), int('lo), bits('hi - ('lo - 1))) -> bits('w)
val slice = pure "slice" : forall 'r 'w 'i, 0 <= 'w & 0 <= 'r. (bits('w), int('i), int('r)) -> bits('r)
$else
val bitvector_access = pure "vector_access_inc" : forall ('w : Int) ('i : Int), 0 <= 'i < 'w. (bits('w), int('i)) -> bit
val bitvector_update = pure "vector_update_inc" : forall 'w 'i, 0 <= 'i < 'w. (bits('w), int('i), bit) -> bits('w)
val subrange_bits = pure "vector_subrange_inc" : forall ('w : Int) ('lo : Int) ('hi : Int), 0 <= 'lo <= 'hi < 'w.
  (bits('w), int('lo), int('hi)) -> bits('hi - 'lo + 1)
val update_subrange_bits = pure "vector_update_subrange_inc" : forall 'w 'lo 'hi, 0 <= 'lo <= 'hi < 'w.
  (bits('w), int('lo), int('hi), bits('hi - ('lo - 1))) -> bits('w)
val slice = pure "slice_inc" : forall 'r 'w 'i, 0 <= 'i < 'w & 'i + 'r <= 'w. (bits('w), int('i), int('r)) -> bits('r)
$endif

val plain_vector_access = pure "vector_access" : forall ('n : Int) ('i : Int) ('t : Type), 0 <= 'i < 'n.
  (vector('n, 't), int('i)) -> 't
val plain_vector_update = pure "vector_update" : forall 'n 'i ('t : Type), 0 <= 'i < 'n.
  (vector('n, 't), int('i), 't) -> vector('n, 't)

overload vector_access = {bitvector_access, plain_vector_access}
overload vector_update = {bitvector_update, plain_vector_update}
overload vector_subrange = {subrange_bits}
overload vector_update_subrange = {update_subrange_bits}

/*! Takes the width of the whole, the width of the part, the whole, the lowest index, and the part. */
val set_slice_bits = pure "set_slice" : forall 'w 'p. (implicit('w), int('p), bits('w), int, bits('p)) -> bits('w)

// Integers in two's complement

/*! Takes a width, an integer, and the lowest index to read. */
val get_slice_int = pure "get_slice_int" : forall 'w. (int('w), int, int) -> bits('w)

/*! Takes a width, an integer, the lowest index to overwrite, and the new bits. */
val set_slice_int = pure "set_slice_int" : forall 'w. (int('w), int, int, bits('w)) -> int

$ifndef NO_SIGNED_UNSIGNED
val unsigned = pure "sail_unsigned" : forall 'w. bits('w) -> range(0, 2 ^ 'w - 1)
val signed = pure "sail_signed" : forall 'w, 'w > 0. bits('w) -> range(- (2 ^ ('w - 1)), 2 ^ ('w - 1) - 1)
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
val print_bits = impure "print_bits_effect" : forall 'w. (string, bits('w)) -> unit
val prerr_bits = impure "prerr_bits_effect" : forall 'w. (string, bits('w)) -> unit
$else
val print_bits = pure "print_bits" : forall 'w. (string, bits('w)) -> unit
val prerr_bits = pure "prerr_bits" : forall 'w. (string, bits('w)) -> unit
$endif

$endif

// Unbounded integers. An `_atom` operation knows its exact result; its `_int` twin is the fallback.
$ifndef _ARITH
$define _ARITH

$include <flow.sail>

// Ring operations

val add_atom = pure "add_int" : forall 'n 'm. (int('n), int('m)) -> int('n + 'm)
val sub_atom = pure "sub_int" : forall 'n 'm. (int('n), int('m)) -> int('n - 'm)
val mult_atom = pure "mult_int" : forall 'n 'm. (int('n), int('m)) -> int('n * 'm)
val negate_atom = pure "neg_int" : forall 'n. int('n) -> int(- 'n)

val add_int = pure "add_int" : (int, int) -> int
val sub_int = pure "sub_int" : (int, int) -> int
val mult_int = pure "mult_int" : (int, int) -> int
val negate_int = pure "neg_int" : int -> int

overload operator + = {add_atom, add_int}
overload operator - = {sub_atom, sub_int}
overload operator * = {mult_atom, mult_int}
overload negate = {negate_atom, negate_int}

/*! Subtraction that stops at zero. */
val sub_nat = pure "sub_nat" : (nat, nat) -> nat

// The expression `2 ^ e` calls this.
$ifdef STRICT_EXPONENTIALS
val pow2 = pure "pow2" : forall 'n, 'n >= 0. int('n) -> int(2 ^ 'n)
$else
val pow2 = pure "pow2" : forall 'n. int('n) -> int(2 ^ 'n)
$endif

// Magnitude and extremes

val abs_int_plain = pure "abs_int" : int -> int

overload abs_int = {abs_int_plain}

val min_int = pure "min_int" : forall 'x 'y.
  (int('x), int('y)) -> {'z, ('x < 'y & 'z == 'x) | ('x >= 'y & 'z == 'y). int('z)}
val max_int = pure "max_int" : forall 'x 'y.
  (int('x), int('y)) -> {'z, ('x >= 'y & 'z == 'x) | ('x < 'y & 'z == 'y). int('z)}

// Shifts. The narrow signatures come first in the overloads, so that `shl_int(8, size)` is known to be an element width.

val _shl1 = pure "shl_int" : forall 'n, 0 <= 'n <= 3. (int(1), int('n)) -> {'m, 'm in {1, 2, 4, 8}. int('m)}
val _shl8 = pure "shl_int" : forall 'n, 0 <= 'n <= 3. (int(8), int('n)) -> {'m, 'm in {8, 16, 32, 64}. int('m)}
val _shl32 = pure "shl_int" : forall 'n, 'n in {0, 1}. (int(32), int('n)) -> {'m, 'm in {32, 64}. int('m)}
val _shl_int = pure "shl_int" : forall 'n, 0 <= 'n. (int, int('n)) -> int

val _shr32 = pure "shr_int" : forall 'n, 0 <= 'n <= 31. (int('n), int(1)) -> {'m, 0 <= 'm <= 15. int('m)}
val _shr_int = pure "shr_int" : forall 'n, 0 <= 'n. (int, int('n)) -> int

/*! A negative distance shifts right. */
val _shl_int_general : (int, int) -> int
function _shl_int_general(value, distance) =
  if lt_int(distance, 0) then _shr_int(value, negate_atom(distance)) else _shl_int(value, distance)

/*! A negative distance shifts left. */
val _shr_int_general : (int, int) -> int
function _shr_int_general(value, distance) = _shl_int_general(value, negate_int(distance))

overload shl_int = {_shl1, _shl8, _shl32, _shl_int, _shl_int_general}
overload shr_int = {_shr32, _shr_int, _shr_int_general}

// Division that rounds towards zero. The Euclidean kind is in <smt.sail>.

val tdiv_int = pure "tdiv_int" : (int, int) -> int
val _tmod_int = pure "tmod_int" : (int, int) -> int
val _tmod_int_positive = pure "tmod_int" : forall 'n, 'n >= 1. (int, int('n)) -> nat

overload tmod_int = {_tmod_int_positive, _tmod_int}

// Division that rounds down. It differs from the above when the remainder and the divisor have opposite signs.

val fdiv_int : (int, int) -> int
function fdiv_int(dividend, divisor) = {
  let quotient = tdiv_int(dividend, divisor);
  let remainder = _tmod_int(dividend, divisor);
  let rounded_up : bool = if lt_int(divisor, 0) then gt_int(remainder, 0) else lt_int(remainder, 0);
  if rounded_up then sub_int(quotient, 1) else quotient
}

val fmod_int : (int, int) -> int
function fmod_int(dividend, divisor) = sub_int(dividend, mult_int(fdiv_int(dividend, divisor), divisor))

// Output

$ifdef PRINT_EFFECTS
val print_int = impure "print_int_effect" : (string, int) -> unit
val prerr_int = impure "prerr_int_effect" : (string, int) -> unit
$else
val print_int = pure "print_int" : (string, int) -> unit
val prerr_int = pure "prerr_int" : (string, int) -> unit
$endif

$endif

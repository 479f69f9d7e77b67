// Exact real arithmetic.
$ifndef _REAL
$define _REAL

// Arithmetic

val add_real = pure "add_real" : (real, real) -> real
val sub_real = pure "sub_real" : (real, real) -> real
val mult_real = pure "mult_real" : (real, real) -> real
val div_real = pure "div_real" : (real, real) -> real
val pow_real = pure "real_power" : (real, int) -> real
val neg_real = pure "neg_real" : real -> real
val abs_real = pure "abs_real" : real -> real
val sqrt = pure "sqrt_real" : real -> real

overload operator + = {add_real}
overload operator - = {sub_real}
overload operator * = {mult_real}
overload operator / = {div_real}

// Comparison

val eq_real = pure "eq_real" : (real, real) -> bool
val lt_real = pure "lt_real" : (real, real) -> bool
val lteq_real = pure "lteq_real" : (real, real) -> bool
val gt_real = pure "gt_real" : (real, real) -> bool
val gteq_real = pure "gteq_real" : (real, real) -> bool

overload operator == = {eq_real}
overload operator < = {lt_real}
overload operator <= = {lteq_real}
overload operator > = {gt_real}
overload operator >= = {gteq_real}

// To and from integers

val to_real = pure "to_real" : int -> real
val floor = pure "round_down" : real -> int
val ceil = pure "round_up" : real -> int

// For tests

val print_real = pure "print_real" : (string, real) -> unit
val prerr_real = pure "prerr_real" : (string, real) -> unit
val random_real = pure "random_real" : unit -> real

$endif

// Comparing, building and printing strings.
$ifndef _STRING
$define _STRING

$include <arith.sail>

val eq_string = pure "eq_string" : (string, string) -> bool

overload operator == = {eq_string}

val dec_str = pure "dec_str" : int -> string
val hex_str = pure "hex_str" : int -> string
val hex_str_upper = pure "hex_str_upper" : int -> string
val bits_str = pure "string_of_bits" : forall 'n. bitvector('n) -> string

val concat_str = pure "concat_str" : (string, string) -> string

val concat_str_dec : (string, int) -> string
function concat_str_dec(label, number) = concat_str(label, dec_str(number))

val concat_str_bits : forall 'n. (string, bitvector('n)) -> string
function concat_str_bits(label, value) = concat_str(label, bits_str(value))

// Output counts as a side effect only on request.
$ifdef PRINT_EFFECTS
val print = impure "print_effect" : string -> unit
val prerr = impure "prerr_effect" : string -> unit
val print_endline = impure "print_endline_effect" : string -> unit
val prerr_endline = impure "prerr_endline_effect" : string -> unit
$else
val print = pure "print" : string -> unit
val prerr = pure "prerr" : string -> unit
val print_endline = pure "print_endline" : string -> unit
val prerr_endline = pure "prerr_endline" : string -> unit
$endif

$endif

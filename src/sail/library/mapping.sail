// Spacing and separators for mappings between instructions and assembly text.
$ifndef _MAPPING
$define _MAPPING

$include <arith.sail>
$include <option.sail>

val string_length = pure "string_length" : string -> nat
val string_take = pure "string_take" : (string, nat) -> string
val string_drop = pure "string_drop" : (string, nat) -> string
val string_append = pure "string_append" : (string, string) -> string
val string_startswith = pure "string_startswith" : (string, string) -> bool

val n_leading_spaces : string -> nat
function n_leading_spaces(text) =
  if string_startswith(text, " ") then add_atom(n_leading_spaces(string_drop(text, 1)), 1) else 0

/*! Reads any number of spaces, and writes none. */
val opt_spc : unit <-> string
function opt_spc_forwards_matches() = true
function opt_spc_forwards() = ""
function opt_spc_backwards_matches(text) = eq_int(string_length(text), n_leading_spaces(text))
function opt_spc_backwards(_) = ()

/*! Reads any number of spaces, and writes one. */
val def_spc : unit <-> string
function def_spc_forwards_matches() = true
function def_spc_forwards() = " "
function def_spc_backwards_matches(text) = opt_spc_backwards_matches(text)
function def_spc_backwards(_) = ()

/*! Reads at least one space, and writes one. */
val spc : unit <-> string
function spc_forwards_matches() = true
function spc_forwards() = " "
function spc_backwards_matches(text) = and_bool_no_flow(string_startswith(text, " "), opt_spc_backwards_matches(text))
function spc_backwards(_) = ()

/*! The comma between operands. */
mapping sep : unit <-> string = { () <-> opt_spc() ^ "," ^ def_spc() }

$endif

// flags: diff --base-dir same_code
default Order dec
$include <prelude.sail>

$include <string.sail>
union exception = { Bug : string }

// Moved, renamed and reformatted.
function nibble(v : bits(8)) -> bits(4) =
  v[3 .. 0]
function user(y : bits(8)) -> bits(4) = if y == 0x00 then throw Bug(dec_str(__LINE__)) else nibble(y)

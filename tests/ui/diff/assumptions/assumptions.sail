default Order dec
$include <prelude.sail>

register MODE : bits(2)
let has_float : bool = config float.supported
let writable : bool = config float.writable

function is_valid() -> bool = has_float == writable & MODE != 0b11
function legal(v : bits(2)) -> bits(2) = if has_float then v else 0b00
function level() -> int = unsigned(MODE)
// It calls `level` where the assumption no longer holds.
function raised() -> int = { MODE = 0b11; level() }

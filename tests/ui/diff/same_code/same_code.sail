default Order dec
$include <prelude.sail>

$include <string.sail>
union exception = { Bug : string }
function low(value : bits(8)) -> bits(4) = value[3 .. 0]
function user(x : bits(8)) -> bits(4) = if x == 0x00 then throw Bug(dec_str(__LINE__)) else low(x)

default Order dec
$include <prelude.sail>

struct buffer('n) = { data : bits('n) }
function data(b : buffer(8)) -> bits(8) = b.data
function wider(b : buffer(8)) -> bits(9) = b.data //~ error[width-mismatch]
function missing(b : buffer(8)) -> bits(8) = b.date //~ error[unknown-name]

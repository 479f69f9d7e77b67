default Order dec
$include <prelude.sail>

function pair() -> bits(2) = { let v = [bitone, bitzero]; v }
function triple() -> bits(3) = { let v = [bitone, bitzero]; v } //~ error[width-mismatch]

default Order dec
$include <prelude.sail>

bitfield Status : bits(8) = { Mode : 7 .. 6, Split : 5 @ 1 .. 0, Flag : 2 }
register status : Status
function read() -> bits(2) = status[Mode]
function split() -> bits(3) = status[Split]
function write() -> unit = status[Flag] = 0b1
function update() -> Status = [status with Mode = 0b00, Flag = 0b0]
function whole() -> Status = Mk_Status(status.bits)
function wide() -> unit = status[Flag] = 0b11 //~ error[width-mismatch]
function missing() -> bits(2) = status[Mood] //~ error[unknown-name]
bitfield Reversed : bits(8) = { Mode : 2 .. 5 } //~ error[bad-definition]
bitfield Outside : bits(8) = { Mode : 8 .. 5 } //~ error[bad-definition]

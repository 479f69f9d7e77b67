default Order dec
$include <prelude.sail>

enum feature = {Ext_M, Ext_C}
val isEnabled : feature -> bool
scattered union instruction
val execute : instruction -> unit
scattered function execute
val code : instruction <-> bits(2)
scattered mapping code
val text : instruction <-> string
scattered mapping text

union clause instruction = Nop : unit
function clause execute Nop() = ()
mapping clause code = Nop() <-> 0b00 when isEnabled(Ext_M) | isEnabled(Ext_C)

union clause ast = Halt : unit //~ error[unknown-name]
function clause exec Nop() = () //~ error[unknown-name]
mapping clause decode = Nop() <-> 0b01 //~ error[unknown-name]
mapping clause code = Nop() <-> 0b01 when featureEnabled(Ext_M) //~ error[unknown-name]
mapping clause code = Nop() <-> 0b01 when isEnabled(M) //~ error[unknown-name]

mapping clause code = Nop() <-> 0b10
  where isEnabled(Ext_M) //~ error[syntax]
mapping clause code = Nop() <-> 0b11 where isEnabled(Ext_M) //~ error[syntax]
mapping clause text = Nop() <-> "n" @ "o" ^ "p" //~ error[syntax]
mapping clause code = Nop() <-> 0b1 ^ 0b1 @ 0b1 //~ error[syntax]
function clause code = Nop() <-> 0b11 //~ error[syntax]
enum clause instruction = Wait : unit //~ error[syntax]

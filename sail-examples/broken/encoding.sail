// A 17-bit encoding for a 16-bit machine.

default Order dec

$include <prelude.sail>

type regidx = bits(3)

union instruction = {
  AddImmediate : (regidx, regidx, bits(7)),
  Halt : unit,
}

mapping encoding : instruction <-> bits(16) = {
  AddImmediate(rd, ra, imm) <-> 0b0010 @ rd @ ra @ imm, //~ error[width-mismatch]
  Halt() <-> 0x0000,
}

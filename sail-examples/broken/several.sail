// Three faults in three definitions, all found in one run.

default Order dec

$include <prelude.sail>

enum operation = {ADD, AND, OR}

register accumulator : bits(16)

function is_clear() -> bool = acumulator == 0x0000 //~ error[unknown-name]

function load_byte(byte : bits(8)) -> unit = accumulator = 0x0 @ byte //~ error[width-mismatch]

function apply(op : operation, operand : bits(16)) -> bits(16) =
  match op { //~ warning[incomplete-match]
    ADD => accumulator + operand,
    AND => accumulator & operand,
  }

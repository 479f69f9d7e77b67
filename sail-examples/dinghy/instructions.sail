// Each instruction in one place: its fields, its encoding, its assembly syntax and its meaning.

enum operation = {ADD, SUB, AND, OR, XOR, SHL, SHR}
enum condition = {Equal, NotEqual, Below, Always}

scattered union instruction

val encoding : instruction <-> word
scattered mapping encoding

val assembly : instruction <-> string
scattered mapping assembly

val execute : instruction -> unit
scattered function execute

mapping register_name : regidx <-> string = {
  0b000 <-> "zero",
  0b001 <-> "r1",
  0b010 <-> "r2",
  0b011 <-> "r3",
  0b100 <-> "r4",
  0b101 <-> "r5",
  0b110 <-> "r6",
  0b111 <-> "link",
}

/* Arithmetic and logic on two registers. These alone set the flags. */

mapping operation_code : operation <-> bits(3) = {
  ADD <-> 0b000,
  SUB <-> 0b001,
  AND <-> 0b010,
  OR  <-> 0b011,
  XOR <-> 0b100,
  SHL <-> 0b101,
  SHR <-> 0b110,
}

mapping operation_name : operation <-> string = {
  ADD <-> "add",
  SUB <-> "sub",
  AND <-> "and",
  OR  <-> "or",
  XOR <-> "xor",
  SHL <-> "shl",
  SHR <-> "shr",
}

union clause instruction = Compute : (operation, regidx, regidx, regidx)

mapping clause encoding = Compute(op, rd, ra, rb) <-> 0b0001 @ rd @ ra @ rb @ operation_code(op)

mapping clause assembly = Compute(op, rd, ra, rb)
  <-> operation_name(op) ^ " " ^ register_name(rd) ^ ", " ^ register_name(ra) ^ ", " ^ register_name(rb)

// The top bit of the result is the carry, or the borrow of a subtraction.
val compute : (operation, word, word) -> bits(xlen + 1)
function compute(op, a, b) = match op {
  ADD => (0b0 @ a) + (0b0 @ b),
  SUB => (0b0 @ a) - (0b0 @ b),
  AND => 0b0 @ (a & b),
  OR  => 0b0 @ (a | b),
  XOR => 0b0 @ xor_vec(a, b),
  SHL => sail_shiftleft(0b0 @ a, unsigned(b[3 .. 0])),
  SHR => 0b0 @ sail_shiftright(a, unsigned(b[3 .. 0])),
}

function clause execute Compute(op, rd, ra, rb) = {
  let wide = compute(op, X(ra), X(rb));
  let value = wide[15 .. 0];
  flags[Negative] = value[15 .. 15];
  flags[Zero] = as_bit(value == 0x0000);
  flags[Carry] = wide[16 .. 16];
  X(rd) = value
}

/* Constants. */

union clause instruction = AddImmediate : (regidx, regidx, bits(6))

mapping clause encoding = AddImmediate(rd, ra, imm) <-> 0b0010 @ rd @ ra @ imm

mapping clause assembly = AddImmediate(rd, ra, imm)
  <-> "addi " ^ register_name(rd) ^ ", " ^ register_name(ra) ^ ", " ^ hex_bits_6(imm)

function clause execute AddImmediate(rd, ra, imm) = X(rd) = X(ra) + sign_extend(imm)

union clause instruction = ShiftInByte : (regidx, bits(8))

mapping clause encoding = ShiftInByte(rd, byte) <-> 0b0011 @ rd @ 0b0 @ byte

mapping clause assembly = ShiftInByte(rd, byte) <-> "sib " ^ register_name(rd) ^ ", " ^ hex_bits_8(byte)

function clause execute ShiftInByte(rd, byte) = X(rd) = X(rd)[7 .. 0] @ byte

/* Memory. */

union clause instruction = Load : (regidx, regidx, bits(6))

mapping clause encoding = Load(rd, base, offset) <-> 0b0100 @ rd @ base @ offset

mapping clause assembly = Load(rd, base, offset)
  <-> "load " ^ register_name(rd) ^ ", " ^ hex_bits_6(offset) ^ "(" ^ register_name(base) ^ ")"

function clause execute Load(rd, base, offset) = X(rd) = Mem(X(base) + zero_extend(offset))

union clause instruction = Store : (regidx, regidx, bits(6))

mapping clause encoding = Store(rs, base, offset) <-> 0b0101 @ rs @ base @ offset

mapping clause assembly = Store(rs, base, offset)
  <-> "store " ^ register_name(rs) ^ ", " ^ hex_bits_6(offset) ^ "(" ^ register_name(base) ^ ")"

function clause execute Store(rs, base, offset) = Mem(X(base) + zero_extend(offset)) = X(rs)

/* Control. `PC` already points at the next instruction. */

mapping condition_code : condition <-> bits(2) = {
  Equal    <-> 0b00,
  NotEqual <-> 0b01,
  Below    <-> 0b10,
  Always   <-> 0b11,
}

mapping condition_name : condition <-> string = {
  Equal    <-> "beq",
  NotEqual <-> "bne",
  Below    <-> "blo",
  Always   <-> "jump",
}

val holds : condition -> bool
function holds(test) = match test {
  Equal    => flags[Zero] == 0b1,
  NotEqual => flags[Zero] == 0b0,
  Below    => flags[Carry] == 0b1,
  Always   => true,
}

union clause instruction = Branch : (condition, bits(10))

mapping clause encoding = Branch(test, offset) <-> 0b0110 @ condition_code(test) @ offset

mapping clause assembly = Branch(test, offset) <-> condition_name(test) ^ " " ^ hex_bits_10(offset)

function clause execute Branch(test, offset) = if holds(test) then PC = PC + sign_extend(offset)

union clause instruction = Call : (regidx, regidx)

mapping clause encoding = Call(rd, target) <-> 0b0111 @ rd @ target @ 0b000000

mapping clause assembly = Call(rd, target) <-> "call " ^ register_name(rd) ^ ", " ^ register_name(target)

function clause execute Call(rd, target) = {
  // Read first: `rd` and `target` may be the same register.
  let destination = X(target);
  X(rd) = PC;
  PC = destination
}

union clause instruction = Halt : unit

mapping clause encoding = Halt() <-> 0x0000

mapping clause assembly = Halt() <-> "halt"

// `Halt`, and any instruction that has no clause of its own.
function clause execute _ = flags[Halted] = 0b1

end instruction
end encoding
end assembly
end execute

// Runs each instruction of the example ISA from some starts, and prints all that it leaves.

register seed : bits(32) = 0x2545F491

function draw() -> word = {
  seed = xor_vec(seed, sail_shiftleft(seed, 13));
  seed = xor_vec(seed, sail_shiftright(seed, 17));
  seed = xor_vec(seed, sail_shiftleft(seed, 5));
  if seed[31 .. 29] == 0b000 then 0x0000 else seed[15 .. 0]
}

function probe(name : string, subject : instruction) -> unit = {
  PC = draw();
  flags = Mk_Flags(draw()[3 .. 0]);
  foreach (i from 0 to 7) gprs[i] = draw();
  foreach (i from 0 to 63) memory[i] = PC + i;
  execute(subject);
  var state : word = PC + sail_zero_extend(flags.bits, 16);
  foreach (i from 0 to 7) state = (state[14 .. 0] @ state[15 .. 15]) + gprs[i];
  foreach (i from 0 to 63) state = (state[14 .. 0] @ state[15 .. 15]) + memory[i];
  print_bits(concat_str("execute/", name), state)
}

function main() -> unit = foreach (round from 0 to 13) {
  let (w, v) = (draw(), draw());
  let (a, b, c) = (w[2 .. 0], w[5 .. 3], w[8 .. 6]);
  let operations : vector(14, operation) = [ADD, SUB, AND, OR, XOR, SHL, SHR, ADD, SUB, AND, OR, XOR, SHL, SHR];
  let conditions : vector(4, condition) = [Equal, NotEqual, Below, Always];
  probe("Compute ", Compute(operations[round], a, b, c));
  probe("AddImmediate ", AddImmediate(a, b, v[5 .. 0]));
  probe("ShiftInByte ", ShiftInByte(a, v[7 .. 0]));
  probe("Load ", Load(a, b, v[5 .. 0]));
  probe("Store ", Store(a, b, v[5 .. 0]));
  probe("Branch ", Branch(conditions[unsigned(w[10 .. 9])], v[9 .. 0]));
  probe("Call ", Call(a, b));
  probe("Halt ", Halt())
}

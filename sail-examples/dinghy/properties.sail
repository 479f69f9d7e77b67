// Claims that `keel verify` proves for all arguments and all initial states.

$property
function zero_register_stays_zero(any : instruction) -> bool = {
  execute(any);
  X(0b000) == 0x0000
}

$property
function add_carries_on_overflow(rd : regidx, ra : regidx, rb : regidx) -> bool = {
  let sum = unsigned(X(ra)) + unsigned(X(rb));
  execute(Compute(ADD, rd, ra, rb));
  if sum > 65535 then flags[Carry] == 0b1 else flags[Carry] == 0b0
}

$property
function branch_below_compares_unsigned(ra : regidx, rb : regidx, offset : bits(10)) -> bool = {
  let target : word = if unsigned(X(ra)) < unsigned(X(rb)) then PC + sign_extend(offset) else PC;
  execute(Compute(SUB, 0b000, ra, rb));
  execute(Branch(Below, offset));
  PC == target
}

$property
function two_bytes_make_any_constant(value : word) -> bool = {
  execute(ShiftInByte(0b001, value[15 .. 8]));
  execute(ShiftInByte(0b001, value[7 .. 0]));
  X(0b001) == value
}

$property
function load_reads_what_store_wrote(rs : regidx, base : regidx, offset : bits(6)) -> bool = {
  let stored = X(rs);
  execute(Store(rs, base, offset));
  execute(Load(0b001, base, offset));
  X(0b001) == stored
}

$property
function call_through_link_returns() -> bool = {
  let start = PC;
  execute(Call(0b111, 0b111));
  execute(Call(0b000, 0b111));
  PC == start
}

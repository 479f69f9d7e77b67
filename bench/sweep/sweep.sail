// No instruction of sail-riscv that has an encoding fails an assertion or a match, or throws, from a
// state that an RV64 hart with 128-bit vectors can be in.

// The fields that no write leaves with a reserved value.
function assume_legal_fields() -> unit = {
  sail_assume(cur_privilege != VirtualUser & cur_privilege != VirtualSupervisor);
  sail_assume(mstatus[MPP] != 0b10);
  sail_assume(mtvec[Mode][1] == 0b0);
  sail_assume(stvec[Mode][1] == 0b0);
  let senvcfg_now = read_senvcfg();
  sail_assume(menvcfg[CBIE] != 0b10 & senvcfg_now[CBIE] != 0b10);
  sail_assume(menvcfg[PMM] != 0b01 & senvcfg_now[PMM] != 0b01 & mseccfg[PMM] != 0b01);
  // Bare, Sv39, Sv48 or Sv57.
  let paging = unsigned(satp[xlen - 1 .. xlen - 4]);
  sail_assume(paging == 0 | 8 <= paging & paging <= 10)
}

// The element width and the group size are legal together, and `vl` elements fit in a group.
function assume_legal_vectors() -> unit = {
  sail_assume(unsigned(vtype[vsew]) <= 3 & vtype[vlmul] != 0b100);
  let most_elements_log = 4 + signed(vtype[vlmul]) - unsigned(vtype[vsew]);
  sail_assume(most_elements_log >= 1);
  sail_assume(unsigned(vl) <= 2 ^ max(most_elements_log, 0))
}

function start() -> unit = {
  assume_legal_fields();
  assume_legal_vectors();
  // Every privilege level has 64 bits.
  sail_assume(misa[MXL] == 0b10 & mstatus.bits[35 .. 32] == 0xA);
  sail_assume(PC[0] == 0b0);
  pma_regions = config memory.regions;
  htif_tohost_base = None();
  reset_vmem()
}

$property
function no_fault(subject : instruction) -> unit = {
  start();
  if not(encdec_forwards_matches(subject) | encdec_compressed_forwards_matches(subject)) then return ();
  match execute(subject) {
    ExecuteAs(expansion) => { let _ = execute(expansion); () },
    _ => (),
  }
}

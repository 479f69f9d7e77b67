// No instruction of sail-riscv that has an encoding fails an assertion or a match, or throws.

function start() -> unit = {
  sail_assume(cur_privilege == User | cur_privilege == Supervisor | cur_privilege == Machine);
  sail_assume(mstatus[MPP] != 0b10);
  // Every privilege level has the configured width.
  sail_assume(misa[MXL] == (if xlen == 64 then 0b10 else 0b01));
  if xlen == 64 then sail_assume(mstatus.bits[35 .. 32] == 0xA);
  // No write leaves a reserved element width or group size.
  sail_assume(vtype[vsew][2] == 0b0 & vtype[vlmul] != 0b100);
  pma_regions = config memory.regions;
  htif_tohost_base = None()
}

$property
function no_fault(subject : instruction) -> unit = {
  start();
  if not(encdec_forwards_matches(subject) | encdec_compressed_forwards_matches(subject)) then return ();
  let _ = execute(subject);
  ()
}

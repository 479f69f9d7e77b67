// A property of Armv9.4, to go after the model's own files.

val physical = impure "read_mem" : (bits(64), int(8)) -> bits(64)

// A processor with no optional feature, at EL1 with translation and debugging off.
function plain_core() -> unit = {
  foreach (i from 0 to (length(FeatureImpl) - 1)) FeatureImpl[i] = false;
  FeatureImpl[num_of_Feature(FEAT_AA64EL0)] = true;
  FeatureImpl[num_of_Feature(FEAT_AA64EL1)] = true;
  PSTATE.nRW = 0b0;
  PSTATE.EL = EL1;
  SCTLR_EL1 = Mk_SCTLR_EL1_Type(Zeros(64));
  MDSCR_EL1 = Mk_MDSCR_EL1_Type(Zeros(64));
  EDSCR = Mk_EDSCR_Type(ZeroExtend(0b000010, 32));
  SCR_EL3 = Mk_SCR_EL3_Type(ZeroExtend(0x401, 64));
  HCR_EL2 = Mk_HCR_EL2_Type(ZeroExtend(0x80000000, 64));
  __tlb_enabled = false;
  DBGEN = Signal_Low;
  __supported_pa_size = 48;
  SPESampleInFlight = false;
  SEE = -1
}

// `LDR Xt, [Xn, #8 * offset]` from ordinary memory gives the eight bytes there.
$property
function ldr_reads_memory(t : bits(5), n : bits(5), offset : bits(12)) -> bool = {
  plain_core();
  sail_assume(t != 0b11111 & n != 0b11111);
  let address = X_read(UInt(n), 64) + LSL(ZeroExtend(offset, 64), 3);
  sail_assume(address[63 .. 31] == ZeroExtend(0b1, 33) & address[2 .. 0] == 0b000);
  __DecodeA64(0, 0b1111100101 @ offset @ n @ t);
  X_read(UInt(t), 64) == physical(address, 8)
}

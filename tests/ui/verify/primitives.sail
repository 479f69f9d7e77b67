// flags: verify --jobs 1 --sail-version 0.19
default Order dec
$include <prelude.sail>
$include <smt.sail>

// Fixed results, which hold the evaluator to Sail's meaning of each primitive.

$property
function on_bits() -> unit = {
  assert(0xF0 + 0x11 == 0x01 & 0x01 + (-2) == 0xFF & sub_bits(0x0, 0x1) == 0xF);
  assert((0xC & 0xA) == 0x8 & (0xC | 0xA) == 0xE & xor_vec(0xC, 0xA) == 0x6 & not_vec(0xC) == 0x3);
  assert(sail_shiftleft(0x3, 3) == 0x8 & sail_shiftright(0x9, 3) == 0x1 & sail_shiftleft(0xF, 9) == 0x0);
  assert(sail_arith_shiftright(0x9, 1) == 0xC & sail_arith_shiftright(0x9, 4) == 0xF);
  assert(sail_zero_extend(0x9, 8) == 0x09 & sail_sign_extend(0x9, 8) == 0xF9);
  assert(truncate(0xA5, 4) == 0x5 & truncateLSB(0xA5, 4) == 0xA & replicate_bits(0b10, 3) == 0b101010);
  assert(unsigned(0x9) == 9 & signed(0x9) == -7 & signed(0b1) == -1 & unsigned(sail_zeros(0)) == 0);
  assert(count_leading_zeros(0x14) == 3 & count_trailing_zeros(0x14) == 2 & count_trailing_zeros(0x00) == 8);
  assert(0xA5[5 .. 2] == 0x9 & 0xA5[1] == bitzero & slice(0xA5, 2, 4) == 0x9);
  assert([0xA5 with 5 .. 2 = 0x6] == 0x99 & [0xA5 with 1 = bitone] == 0xA7 & set_slice_bits(8, 4, 0xA5, 2, 0x6) == 0x99);
  assert(get_slice_int(4, -6, 1) == 0xD & set_slice_int(2, 255, 1, 0b01) == 251 & set_slice_int(2, -1, 0, 0b00) == -4);
  assert([bitone, bitzero, bitzero] == 0b100 & [0x1, 0x2, 0x3][0] == 0x3)
}

$property
function on_integers() -> unit = {
  assert(ediv_int(-7, 2) == -4 & emod_int(-7, 2) == 1 & ediv_int(-7, -2) == 4 & emod_int(7, -2) == 1);
  assert(tdiv_int(-7, 2) == -3 & tmod_int(-7, 2) == -1 & tdiv_int(7, -2) == -3 & tmod_int(7, -2) == 1); //~ warning[unproved-assumption]
  assert(shl_int(-3, 2) == -12 & shr_int(-7, 1) == -4 & pow2(10) == 1024);
  assert(min_int(-1, 2) == -1 & max_int(-1, 2) == 2 & abs_int(-3) == 3 & sub_nat(2, 5) == 0)
}

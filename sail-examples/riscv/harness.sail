// Runs the program that `--elf` has loaded, until it reports its result through `tohost`.
$include <elf.sail>

let step_limit : nat = 100000000

function run_elf() -> unit = {
  set_pc_reset_address(get_slice_int(64, elf_entry(), 0));
  enable_htif(get_slice_int(64, elf_tohost(), 0));
  init_model("");
  var steps : nat = 0;
  while not(htif_done) do {
    assert(steps < step_limit, "the program did not end");
    let _ = try_step(steps, true);
    steps = steps + 1;
    if tmod_int(steps, plat_insns_per_tick) == 0 then tick_clock()
  };
  let code = unsigned(htif_exit_code);
  assert(code == 0, "the program ended with code " ^ dec_str(code));
  print_endline("passed in " ^ dec_str(steps) ^ " steps")
}

// Fetch, decode and execute.

// A word that encodes no instruction halts the machine.
val decode : word -> instruction
function decode(code) = if encoding_backwards_matches(code) then encoding(code) else Halt()

val step : unit -> unit
function step() = {
  let next = decode(Mem(PC));
  PC = PC + 1;
  execute(next)
}

val run : unit -> unit
function run() = {
  PC = 0x0000;
  flags = Mk_Flags(0x0);
  while flags[Halted] == 0b0 do step()
}

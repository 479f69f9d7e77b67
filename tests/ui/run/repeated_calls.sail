// flags: run
// A repeated call may be skipped only if nothing that it reads has changed, and it changes nothing.
default Order dec
$include <prelude.sail>

val read = impure "read_ram" : forall 'n, 'n >= 0. (int(64), int('n), bits(64), bits(64)) -> bits(8 * 'n)
val write = impure "write_ram" : forall 'n, 'n >= 0. (int(64), int('n), bits(64), bits(64), bits(8 * 'n)) -> unit
val count_cycle = impure "cycle_count" : unit -> unit
val cycles = impure "get_cycle_count" : unit -> int
register a : int
register b : int = 0
let origin : bits(64) = sail_zeros(64)

function slowly(n : int) -> int = { var sum : int = n; foreach (i from 1 to 20) sum = sum + 0; sum }
function of_register() -> int = slowly(a) + slowly(0)
function outer() -> int = { var sum : int = 0; foreach (i from 1 to 20) sum = of_register(); sum }
function of_reference(r : register(int)) -> int = slowly(*r)
function of_memory() -> int = { var sum : int = 0; foreach (i from 1 to 20) sum = unsigned(read(64, 1, origin, origin)); sum }
function of_clock() -> int = { var sum : int = 0; foreach (i from 1 to 20) sum = cycles(); sum }
function writes() -> unit = foreach (i from 1 to 20) b = 7
function stores() -> unit = foreach (i from 1 to 20) write(64, 1, origin, origin, 0x09)
function prints() -> unit = foreach (i from 1 to 20) if i == 1 then print_endline("again")
function large(n : int) -> int = { var sum : int = n; foreach (i from 1 to 20) sum = sum + 2 ^ 100; sum }

function main() -> unit = {
  foreach (round from 0 to 3) {
    foreach (twice from 1 to 2) {
      assert(of_register() == round & outer() == round & of_reference(ref a) == round);
      assert(of_memory() == round & of_clock() == round)
    };
    a = round + 1;
    count_cycle();
    b = 0;
    writes();
    stores();
    assert(b == 7 & of_memory() == 9);
    write(64, 1, origin, origin, get_slice_int(8, round + 1, 0));
    prints()
  };
  // What is kept must outlive the collection of large constants.
  foreach (i from 1 to 6000) assert(large(0) + i == 20 * 2 ^ 100 + i)
}

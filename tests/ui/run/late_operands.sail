// flags: run
default Order dec
$include <prelude.sail>

// The type of each first operand mentions the width of the second. The calls still run in order.
union maybe('n : Int) = { Nothing : unit, Just : bits('n) }
struct both('n : Int) = { first : option(bits('n)), second : bits('n) }

function wide() -> {'n, 'n in {8, 16}. bits('n)} = { print_endline("wide"); 0xFF }
function noisy() -> range(0, 3) = { print_endline("noisy"); 3 }
function absent forall ('a : Type). () -> option('a) = { print_endline("absent"); None() }

function optional forall 'n. (_ : option(bits('n)), _ : bits('n)) -> unit = ()
function listed forall 'n. (_ : list(bits('n)), _ : bits('n)) -> unit = ()
function indexed forall 'n. (_ : maybe('n), _ : bits('n)) -> unit = ()
function paired forall 'n. (_ : (range(0, 'n), maybe('n)), _ : bits('n)) -> unit = ()

function main() -> unit = {
  optional(None(), wide());
  optional(absent(), wide());
  optional(if noisy() == 3 then None() else absent(), wide());
  listed([||], wide());
  indexed(Nothing(), wide());
  indexed({ print_endline("block"); Nothing() }, wide());
  paired((noisy(), Nothing()), wide());
  let _ = struct both { first = None(), second = wide() };
  ()
}

// flags: diff --base-dir one_revision_only
default Order dec
$include <prelude.sail>

register R : bits(8)
register STEPS : int
enum op = { And, Or, Clear }

function step(o : op, v : bits(8)) -> unit = {
  STEPS = STEPS + 1;
  match o { And => R = R & v, Or => R = R | v, Clear => R = 0x00 }
}

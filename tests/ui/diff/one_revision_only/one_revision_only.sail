default Order dec
$include <prelude.sail>

register R : bits(8)
enum op = { And, Or }

function step(o : op, v : bits(8)) -> unit = {
  match o { And => R = R & v, Or => R = R | v }
}

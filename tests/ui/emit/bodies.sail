// flags: --emit core
default Order dec
$include <prelude.sail>

union exception = { Trap : unit }
struct point = { x : int, y : int }
register flags : bits(8)

function sum(limit : range(0, 7)) -> int = {
  var total : int = 0;
  foreach (i from 0 to limit) total = total + i * 2;
  while total > 100 do total = total - 1;
  repeat flags[3 .. 0] = 0b101 @ 0b1 until true;
  assert(total >= 0, "a \"sum\"");
  if total == 0 then return(-1);
  try throw Trap() catch { Trap() => total }
}

function moved(p : point, items : list(int)) -> point = match (p, items) {
  (struct { x = 0, _ }, [||]) => struct { x = 1, y = sizeof(2 * 4) },
  (_, step :: _) if step > 0 => { p with x = p.x + step },
  _ => p,
}

mapping tagged : bits(4) <-> bits(8) = {
  low <-> 0x1 @ low,
  backwards _ => [0x0 with 0 = bitone],
}

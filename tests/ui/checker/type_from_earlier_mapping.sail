default Order dec
$include <prelude.sail>

mapping size : bits(1) <-> {8, 16} = { 0b0 <-> 8, 0b1 <-> 16 }

function bound(x : bits(1), y : int(8)) -> range(0, 16) = match (x, y) {
  (size('n), z : range(0, 'n)) => z,
}

function chained(x : bits(1), y : int(8), w : int(0)) -> int = match (x, Some(y), w) {
  (size('n), Some(8 : range(0, 'n)), _) if n == 8 => 0,
  (size('n), Some('z : range(0, 'n)), w : range(0, 'z)) => w,
  _ => 1,
}

function whole(x : bits(1), y : option(int(8)), w : int(1)) -> int = match (x, y, w) {
  (size('n), Some(z) : option(range(0, 'n)), (a : range(0, 'n)) as b) => z + a + b,
  _ => 1,
}

function too_wide(x : bits(1), y : int(9)) -> int = match (x, y) {
  (size('n), z : range(0, 'n)) => z, //~ error[unproved-constraint]
}

// flags: verify --jobs 1
default Order dec
$include <prelude.sail>

$include <generic_equality.sail>

enum colour = {Red, Green, Blue}
struct pixel = { colour : colour, level : range(0, 3) }
union shape = { Dot : unit, Line : (pixel, bit), Many : vector(2, bits(2)) }
bitfield Status : bits(8) = { Split : (7 .. 6 @ 1 .. 0), Mode : 4 .. 2 }

register status : Status
register left : bits(4)
register right : bits(4) = 0x0
register bank : vector(16, bits(4))

$property
function field_ranges_hold(p : pixel) -> bool = p.level <= 3 & { p with level = 1 }.colour == p.colour

$property
function shows_a_union(s : shape) -> bool = //~ error[refuted-property]
  s != Line(struct { colour = Blue, level = 2 }, bitone)

$property
function shows_a_vector(s : shape) -> bool = //~ error[refuted-property]
  match s { Many(v) => v[0] != 0b01 | v[1] != 0b10, _ => true }

$property
function bitfields(x : bits(4)) -> bool = {
  let old = status;
  status[Split] = x;
  status.bits[7 .. 6] @ status.bits[1 .. 0] == x & status[Mode] == old[Mode] & [old with Split = x] == status
}

$property
function shows_a_bitfield() -> bool = status.bits != 0xA5 //~ error[refuted-property]

$property
function an_initial_value_is_not_assumed() -> bool = right != 0x3 //~ error[refuted-property]

$property
function references(which : bool, x : bits(4)) -> bool = {
  let (l, r) = (left, right);
  let target = if which then ref left else ref right;
  (*target) = x;
  *target == x & (if which then left == x & right == r else right == x & left == l)
}

$property
function symbolic_index(i : bits(4), j : bits(4), x : bits(4)) -> bool = {
  let old = bank[unsigned(j)];
  bank[unsigned(i)] = x;
  bank[unsigned(j)] == (if i == j then x else old)
}

$property
function shows_a_long_vector() -> bool = bank[5] != 0x9 //~ error[refuted-property]

$property
function places(x : bits(8)) -> bool = {
  var a = 0x0;
  var b = 0x0;
  (a @ b) = x;
  (a, b) = (b, a);
  b @ a == x
}

val size : list(int) -> int
function size(xs) = match xs { [||] => 0, _ :: rest => 1 + size(rest) }

$property
function lists(more : bool) -> bool = {
  let xs : list(int) = if more then [|1, 2, 3|] else [|1|];
  size(xs) == (if more then 3 else 1) & (xs == [|1|]) != more
}

$property
function shows_a_list(xs : list(int)) -> bool = xs != [|4, -2|] //~ error[refuted-property]

$property
function undefined_is_any_value() -> bool = (undefined : bits(4)) != 0xC //~ error[refuted-property]

$property
function undefined_values_differ() -> bool = { //~ error[refuted-property]
  var seen = 0b00;
  foreach (i from 0 to 1) seen[i] = undefined;
  seen != 0b10
}

$property
function undefined_has_its_type() -> bool = (undefined : range(2, 5)) >= 2

function equals_number(x : bits(4), n : int) -> bool = unsigned(x) == n
overload operator == = {equals_number}

$property
function a_literal_may_match_by_an_overload(x : bits(4)) -> bool = match x { 9 => x == 0x9, _ => x != 0x9 }

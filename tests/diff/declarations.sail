// Functions on small types, whose meaning hangs on every kind of declaration.
default Order dec
$include <prelude.sail>
$include <generic_equality.sail>

type width : Int = 2
type choice = range(0, 3)
enum colour = { Red, Green, Blue }
bitfield status : bits(4) = { Low : 1 .. 0, High : 3 .. 2 }
struct point = { x : bits(2), y : bits(2) }
struct spare = { value : choice }
union exception = { Failed : string }

let offset : bits(2) = 0b01
let (left, right) : (bits(2), bits(2)) = (0b00, 0b10)
register total : bits(2)
register level : range(0, 3)

val combine = pure "and_vec" : (bits(2), bits(2)) -> bits(2)

outcome sample : unit -> 'a with 'a : Type = {
  val fallback : unit -> 'a
  impl emulator() = fallback()
}
function least_choice() -> range(0, 1) = 0
instantiation sample with 'a = range(0, 1), fallback = least_choice

function make(a : bits(2), b : bits(2)) -> point = struct { x = a, y = b }
function origin(a : bits(2)) -> point = struct { x = 0b00, y = 0b00 }
function alike forall ('a : Type). (a : 'a, b : 'a) -> bool = a == b
function fail() -> unit = throw Failed("early")
function shifted forall 'n, 0 <= 'n <= 3. (n : int('n)) -> int = n + 1
function scaled(a : bits(2)) -> bits(2) = a + a

// `table.sail` runs each of these on all inputs.
function by_alias(a : bits(2), _ : bits(2)) -> int = unsigned(a) + sizeof(width)
function by_range(_ : bits(2), _ : bits(2)) -> int = { let c : choice = undefined; c }
function by_field_type(_ : bits(2), _ : bits(2)) -> int = { let s : spare = undefined; s.value }
function by_order(a : bits(2), _ : bits(2)) -> int = num_of_colour(if a == 0b00 then Red else Blue)
function by_member(a : bits(2), _ : bits(2)) -> int = match (if a == 0b00 then Red else Blue) { Red => 1, _ => 2 }
function by_layout(a : bits(2), b : bits(2)) -> int = unsigned(Mk_status(a @ b)[Low])
function by_field(a : bits(2), b : bits(2)) -> int = unsigned(make(a, b).x)
function by_whole(a : bits(2), b : bits(2)) -> int = if alike(make(a, a), make(b, b)) then 1 else 0
function by_parts(a : bits(2), b : bits(2)) -> int = if alike(origin(a), origin(b)) then 1 else 0
function by_let(a : bits(2), _ : bits(2)) -> int = unsigned(a + offset + left)
function by_binding(a : bits(2), b : bits(2)) -> int = unsigned(combine(a, b))
function by_text(_ : bits(2), _ : bits(2)) -> int = try { fail(); 0 } catch { Failed(text) => if text == "early" then 1 else 2 }
function by_register(a : bits(2), b : bits(2)) -> int = { total = a; total = total + scaled(b); unsigned(total) }
function by_loop(a : bits(2), b : bits(2)) -> int = {
  var sum : bits(2) = 0b00;
  foreach (i from 1 to unsigned(a)) sum = sum + b;
  unsigned(sum)
}

// No run can give these all their inputs.
function by_register_type() -> int = level
function by_instantiation() -> int = sample()

// flags: diff --base-dir renames
default Order dec
$include <prelude.sail>

register A : bits(8) = 0x01
register TICKS : bits(8)
struct pair = { first : bits(4), high : bits(4) }
enum mode = { Guest, Machine }
union op = { Up : bits(8), Nop : unit }
let size : bits(8) = config cache.line_size
let has_cache : bool = config code.enabled //~ error[changed-behaviour]

function add(x : bits(8)) -> unit = A = A + x + 0x00
function tick() -> unit = TICKS = TICKS + 2 //~ error[changed-behaviour]
function low_of(p : pair) -> bits(4) = p.first
function high_of(p : pair) -> bits(4) = p.first | p.high //~ error[changed-behaviour]
function is_low(m : mode) -> bool = match m { Guest => true, Machine => false }
function line() -> bits(8) = size
function cached() -> bool = has_cache
function run(o : op) -> bits(8) = match o {
  Up(v) => v + 1,
  Nop() => 0x01, //~ error[changed-behaviour]
}

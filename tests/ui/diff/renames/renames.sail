default Order dec
$include <prelude.sail>

register ACC : bits(8) = 0x01
register COUNT : bits(8)
struct pair = { low : bits(4), high : bits(4) }
enum mode = { User, Machine }
union op = { Inc : bits(8), Nop : unit }
let size : bits(8) = config line_size
let has_cache : bool = config data.enabled

function add(x : bits(8)) -> unit = ACC = ACC + x
function tick() -> unit = COUNT = COUNT + 1
function low_of(p : pair) -> bits(4) = p.low
function high_of(p : pair) -> bits(4) = p.low & p.high
function is_low(m : mode) -> bool = match m { User => true, Machine => false }
function line() -> bits(8) = size
function cached() -> bool = has_cache
function execute(o : op) -> bits(8) = match o {
  Inc(v) => v + 1,
  Nop() => 0x00,
}

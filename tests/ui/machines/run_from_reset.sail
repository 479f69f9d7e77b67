// flags: verify --reset reset --step step --instructions execute --jobs 1
default Order dec
$include <prelude.sail>

union instruction = { Raise : bits(2), Enter : unit, Leave : unit, Spare : unit }
register level : bits(2)
register stack : vector(4, bits(2)) = vector_init(0b00)

function fail(why : string) -> unit = assert(false, why)
function check_level() -> unit = if level == 0b10 then fail("no such level") //~ error[reachable-fault]

function decode(word : bits(4)) -> instruction = match word {
  0b11 @ amount : bits(2) if amount != 0b10 & amount != 0b11 => Raise(amount),
  0x1 => Enter(),
  _ => Leave(),
}

function execute(i : instruction) -> unit = match i {
  Raise(amount) => { stack[unsigned(level)] = amount; level = level + amount },
  Enter() => check_level(),
  Leave() => check_level(),
  Spare() => fail("never decoded"),
}

function reset() -> unit = level = 0b00
function step(word : bits(4)) -> unit = execute(decode(word))

// flags: verify --encoding code --printer text --warn ambiguous-text
default Order dec
$include <prelude.sail>

union op = { Plus : bits(4), Minus : bits(4), Twelve : unit, Sixteen : unit, Low : bits(4), High : bits(4), On : unit, Off : unit }
register mode : bool

mapping code : op <-> bits(8) = {
  Plus(a) <-> 0x0 @ a,
  Minus(a) <-> 0x1 @ a, //~ warning[ambiguous-text]
  Low(a) <-> 0x2 @ a,
  High(a) <-> 0x3 @ a,
  Twelve() <-> 0x40, //~ warning[ambiguous-text]
  Sixteen() <-> 0x41,
  On() <-> 0x50 when mode,
  Off() <-> 0x51 when not_bool(mode),
}

function text(i : op) -> string = match i {
  Plus(a) => concat_str("plus ", bits_str(a)),
  Minus(a) => concat_str("plus ", bits_str(not_vec(a))),
  // These two never print the same number, and neither prints 16.
  Low(a) => concat_str("load ", dec_str(unsigned(a))),
  High(a) => concat_str("load ", dec_str(unsigned(a) + 17)),
  Twelve() => "load 12",
  Sixteen() => "load 16",
  // No state has both.
  On() => "switch",
  Off() => "switch",
}

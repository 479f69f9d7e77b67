// flags: verify --encoding code --printer text --warn ambiguous-text
// status: 3
default Order dec
$include <prelude.sail>

enum op = { First, Second }
register name : string

mapping code : op <-> bits(1) = {
  First <-> 0b0,
  Second <-> 0b1, //~ warning[undecided]
}

function text(i : op) -> string = match i { First => name, Second => "second" }

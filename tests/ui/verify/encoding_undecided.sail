// flags: verify --jobs 1 --encoding code
// status: 3
default Order dec
$include <prelude.sail>

val probe = impure "probe" : unit -> bool

enum instruction = {First, Second}

mapping code : instruction <-> bits(4) = {
  First <-> 0x1 if probe(), //~ warning[undecided]
  Second <-> 0x1,
}

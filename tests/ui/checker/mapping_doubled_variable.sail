default Order dec
$include <prelude.sail>

union insn = { Add : (bits(4), bits(4)) }
mapping encoding : insn <-> bits(8) = {
  Add(a, b)
    <-> a @ a //~ error[duplicate]
}

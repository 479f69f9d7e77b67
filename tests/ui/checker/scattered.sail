default Order dec
$include <prelude.sail>

scattered union insn
type late = bits(4)
union clause insn = Halt : unit
union clause insn = Load : late //~ error[bad-scattered]
end insn
end insn //~ error[bad-scattered]
enum closed = { Only }
enum clause closed = Other //~ error[bad-scattered]

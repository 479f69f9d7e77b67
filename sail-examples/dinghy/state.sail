// Registers and memory.

bitfield Flags : bits(4) = {
  Negative : 3,
  Zero     : 2,
  Carry    : 1,
  Halted   : 0,
}

type regidx = bits(3)

register PC    : word
register flags : Flags
register gprs  : vector(8, word)

// `X(0b000)` always reads as zero.
val read_register : regidx -> word
function read_register(r) = if r == 0b000 then 0x0000 else gprs[unsigned(r)]

val write_register : (regidx, word) -> unit
function write_register(r, value) = if r != 0b000 then gprs[unsigned(r)] = value

overload X = {read_register, write_register}

// Memory is addressed in words, and only the low six bits of an address are wired.
register memory : vector(64, word)

val cell : word -> range(0, 63)
function cell(address) = unsigned(address[5 .. 0])

val read_memory : word -> word
function read_memory(address) = memory[cell(address)]

val write_memory : (word, word) -> unit
function write_memory(address, value) = memory[cell(address)] = value

overload Mem = {read_memory, write_memory}

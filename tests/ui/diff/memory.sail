// flags: diff --base-dir memory
default Order dec
$include <prelude.sail>

val read = impure "read_mem" : forall 'n, 'n > 0. (bits(8), int('n)) -> bits(8 * 'n)
val write = impure "write_mem" : forall 'n, 'n > 0. (bits(8), int('n), bits(8 * 'n)) -> unit
function by_bytes(v : bits(16)) -> unit = { write(0x11, 1, v[15 .. 8]); write(0x10, 1, v[7 .. 0]) }
function big_endian(v : bits(16)) -> unit = write(0x10, 2, v[7 .. 0] @ v[15 .. 8]) //~ error[changed-behaviour]
function aliased(a : bits(8), b : bits(8)) -> bits(8) = { write(a, 1, 0x01); read(b, 1) } //~ error[changed-behaviour]

default Order dec
$include <prelude.sail>

val read = impure "read_mem" : forall 'n, 'n > 0. (bits(8), int('n)) -> bits(8 * 'n)
val write = impure "write_mem" : forall 'n, 'n > 0. (bits(8), int('n), bits(8 * 'n)) -> unit
function by_bytes(v : bits(16)) -> unit = write(0x10, 2, v)
function big_endian(v : bits(16)) -> unit = write(0x10, 2, v)
function aliased(a : bits(8), b : bits(8)) -> bits(8) = { let v = read(b, 1); write(a, 1, 0x01); v }

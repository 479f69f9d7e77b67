// flags: verify --jobs 1
default Order dec
$include <prelude.sail>

val read = impure "read_mem" : forall 'n, 'n > 0. (bits(64), int('n)) -> bits(8 * 'n)
val write = impure "write_mem" : forall 'n, 'n > 0. (bits(64), int('n), bits(8 * 'n)) -> unit

$property
function reads_back(a : bits(64), v : bits(16)) -> bool = { write(a, 2, v); read(a + 1, 1) == v[15 .. 8] }
$property
function one_array(a : bits(64), b : bits(64)) -> bool = a != b | read(a, 1) == read(b, 1)
$property
function may_alias(a : bits(64), b : bits(64)) -> bool = { //~ error[refuted-property]
  let before = read(b, 1);
  write(a, 1, 0x01);
  read(b, 1) == before
}
$property
function arbitrary_at_start() -> bool = read(0x0000000000000010, 2) != 0x1234 //~ error[refuted-property]

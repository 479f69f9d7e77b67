// flags: verify --jobs 1
default Order dec
$include <prelude.sail>

register table : vector(64, bits(16))
register count : int

// It is long enough to be summarised, so what it gives and writes is at first forgotten.
function checksum(seed : bits(16)) -> bits(16) = {
  var sum = seed;
  foreach (round from 0 to 7) foreach (i from 0 to 63) sum = xor_vec(sum, table[i]);
  count = count + 1;
  assert(seed != 0xDEAD); //~ error[refuted-property]
  sum
}

$property
function needs_its_result(x : bits(8)) -> bool = checksum(0x00 @ x) == 0x00 @ x

$property
function result_near_miss(x : bits(8)) -> bool = checksum(0x00 @ x) != 0x0007 //~ error[refuted-property]

$property
function needs_its_write() -> bool = { count = 0; let _ = checksum(0x0000); count == 1 }

$property
function reaches_its_fault(x : bits(8)) -> unit = { let _ = checksum(0xDE @ x); () }

$property
function reaches_it_too(x : bits(8)) -> unit = { let _ = checksum(x @ 0xAD); () }

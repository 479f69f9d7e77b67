// flags: run
// Writing data and tags by turns must not make each read slower.
default Order dec
$include <prelude.sail>

val read = impure "read_memt" : forall 'n, 'n >= 0. (bits(64), int('n)) -> (bits(8 * 'n), bits(1))
val write = impure "write_memt" : forall 'n, 'n >= 0. (bits(64), int('n), bits(8 * 'n), bits(1)) -> unit

function main() -> unit = {
  foreach (i from 0 to 49999) { let at = get_slice_int(64, i, 0); write(at, 1, at[7 .. 0], at[0 .. 0]) };
  foreach (i from 0 to 49999) {
    let at = get_slice_int(64, i, 0);
    let (data, tag) = read(at, 1);
    assert(data == at[7 .. 0] & tag == at[0 .. 0])
  }
}

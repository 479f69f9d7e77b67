// flags: verify --jobs 1
default Order dec
$include <prelude.sail>
$include <smt.sail>

type xlen : Int
constraint xlen in {32, 64}

register pc : bits(xlen)

$property
function every_xlen() -> bool = unsigned(pc) < 2 ^ 64 & pc + sail_zeros(sizeof(xlen)) == pc

$property
function only_one_xlen() -> bool = unsigned(pc) != 2 ^ 40 //~ error[refuted-property]

$property
function every_width forall 'n, 0 <= 'n <= 16. (x : bits('n)) -> bool = (x & not_vec(x)) == sail_zeros('n)

$property
function fails_at_width_zero forall 'n, 0 <= 'n <= 16. (x : bits('n)) -> bool = x != not_vec(x) //~ error[refuted-property]

$property
function far_apart forall 'n, 'n in {8, 1024}. (x : bits('n)) -> bool = unsigned(x) != 256 //~ error[refuted-property]

$property
function width_from_data(size : bits(3), x : bits(8)) -> bool = {
  let 'n = unsigned(size);
  let low = truncate(x, n);
  unsigned(low) == emod_int(unsigned(x), 2 ^ n) & unsigned(0b1 @ low) == 2 ^ n + unsigned(low)
}

$property
function width_bounded_by_a_test(n : int) -> bool = if 0 < n & n <= 40 then signed(sail_ones(n)) == -1 else true

$property
function integers_do_not_wrap(x : int, y : bits(64)) -> bool = x + 1 > x & unsigned(y) + 1 > unsigned(y)

// Three obligations: a product and a power that are proved, and an index that is refuted.

default Order dec

$include <prelude.sail>

val lane : forall 'n 'w 'i, 'w in {8, 16, 32} & 0 <= 'i < 'n. (bits('n * 'w), int('n), int('w), int('i)) -> bits('w)
function lane(v, n, w, i) = v[(i + 1) * w - 1 .. i * w]

val select : forall 'k, 0 <= 'k <= 5. (bits(32), bits('k)) -> bit
function select(word, index) = word[unsigned(index)]

val last : forall 'n, 'n >= 0. bits('n) -> bit
function last(v) = v[length(v) - 1]

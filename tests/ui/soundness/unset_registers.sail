default Order dec
$include <prelude.sail>

// Before it has a value, a register holds zeros, and a vector or a wide bitvector is empty.
union choice = { Small : range(0, 3), Large : range(4, 7) }
struct pair = { word : bits(64), count : nat }

type xlen : Int
constraint xlen in {32, 64}

register word : bits(xlen)
register both : pair
register wide : bits(65)
register file : vector(4, bits(8))
register odd : {'n, 'n in {0, 1}. int(2 * 'n + 1)} = 1
val choose : unit -> int
val shifted : bool -> int

register a : bits(xlen) = word
register b : nat = both.count
register c : bits(65) = wide //~ warning[uninitialised-read]
register d : bits(8) = file[1] //~ warning[uninitialised-read]
register e : int = odd
register f : int = choose() //~ warning[uninitialised-read]
register g : int = shifted(true) //~ warning[uninitialised-read]

register chosen : choice = Large(4)
register later : {'n, 0 <= 'n <= 3. int('n + 1)} = 2
function choose() = if unsigned(word) == 0 then match chosen { Small(n) => n, Large(n) => n } else 0
function shifted(yes) = if yes then later else 1

// flags: --emit core
default Order dec
$include <prelude.sail>

type xlen : Int = 2 ^ 5
type is_byte('n : Int) -> Bool = 'n == 8
type word = bits(xlen)
type width = {8, 16}

register lanes : vector(4, bits(8))
register enabled : bool

val clamp : forall 'n, 0 < 'n <= 64. (implicit('n), nat) -> range(0, 'n - 1)
val fetch : unit -> {'n, 'n in {16, 32}. (int('n), bits('n))}
val first : forall ('a : Type). list('a) -> option('a)
val is_small : forall 'n. int('n) -> bool('n < 8)
val now = impure "now" : register(bool) -> real

struct pair('a : Type) = { left : 'a, right : 'a }
union operand = { Immediate : word, Absent : unit }
enum access = {Read, Write}
bitfield Status : bits(8) = { Mode : 7 .. 6 @ 0, Ready : 1 }

default Order dec
$include <prelude.sail>

infixl 6 <+>
infixr 6 <->>
val operator <+> : forall 'a 'b. (int('a), int('b)) -> int('a - 'b)
val operator <->> : forall 'a 'b. (int('a), int('b)) -> int('a - 'b)

let left : int(5) = 10 <+> 3 <+> 2
let right : int(9) = 10 <->> 3 <->> 2
let product_first : int(7) = 1 + 2 * 3
let power_first : int(24) = 3 * 2 ^ 3
let joined : bits(3) = 0b1 @ 0b0 @ 0b1
let numbers : list(int) = 1 :: 2 + 3 :: [||]

val byte : forall 'n, 0 <= 'n < 256. int('n) -> unit
function top() -> unit = byte(255)

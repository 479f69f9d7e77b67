default Order dec
$include <prelude.sail>

$[enum_vector sizes]
enum size with bytes -> int, label -> string = { Half => (2, "h"), Word => (4, "w") }

$[enum_number_conversions { to_enum = to_mode, from_enum = "from_mode" }]
enum mode = User | Machine

$[enum_vector all_ops]
scattered enum op
enum clause op = Add
enum clause op = Sub
enum clause op = Mul
end op

union shape = { Box : { w : int, h : int } }

let a : vector(2, size) = sizes
let b : vector(3, op) = all_ops
let c : int = size_bytes(size_of_num(1)) + num_of_size(Half) + from_mode(to_mode(0))
let d : shape = Box(struct { w = 1, h = 2 })
function e() -> range(1, 4) = undefined_range(1, 4)

default Order dec
$include <prelude.sail>

register level : range(0, 3)
function set_small(r : register(range(0, 3))) -> unit = (*r) = 3
function set_any(r : register(int)) -> unit = (*r) = 100
function exact() -> unit = set_small(ref level)
function read() -> int = *(ref level)
function wider() -> unit = set_any(ref level) //~ error[type-mismatch]

struct handle('a : Type) = { target : register('a) }
function through_a_struct(h : handle(range(0, 3))) -> handle(int) = h //~ error[type-mismatch]

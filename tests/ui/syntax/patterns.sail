default Order dec
$include <prelude.sail>

struct pair = { a : int, b : int }
enum side = Left | Right

function negated(x : (int, side)) -> bool = match x { (~(3), ~(Left)) => true, _ => false }
function negated_wrong(x : int) -> bool = match x { ~(true) => true, _ => false } //~ error[type-mismatch]
function negated_binds(x : int) -> bool = match x { ~(y) => true, _ => false } //~ error[bad-pattern]
function rest(struct { a, _ } : pair) -> int = a
function twice(struct { a, a = c, _ } : pair) -> int = a //~ error[duplicate]

mapping wild : bits(2) <-> bit = { _ @ 0b0 <-> bitzero } //~ error[syntax]

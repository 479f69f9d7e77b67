default Order dec
$include <prelude.sail>

scattered union instruction
union clause instruction = Nop : unit

function too_early(i : instruction) -> int = match i {Nop() => 0} //~ warning[incomplete-match]
function prepared(i : instruction) -> int = match i {Nop() => 0, _ => 1}

val execute : instruction -> int
scattered function execute
function clause execute(Nop()) = 0

val cost : instruction -> int
scattered function cost //~ warning[incomplete-match]
function clause cost(Nop()) = 0

val size : instruction -> int
scattered function size
function clause size(_) = 4
function clause size(Nop()) = 2 //~ warning[redundant-case]

union clause instruction = Jump : bits(8)
function clause execute(Jump(_)) = 1

end instruction

function ended(i : instruction) -> int = match i {Nop() => 0, Jump(_) => 1}

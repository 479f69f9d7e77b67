default Order dec
$include <prelude.sail>

register R : bits(8)

function fits(a : bits(8)) -> bool = unsigned(a) < 64
function load(a : bits(8)) -> unit = if fits(a) then R = a

function is_low(a : bits(8)) -> bool = unsigned(a) < 64
function store(a : bits(8)) -> unit = if is_low(a) then R = a

function unused(a : bits(8)) -> bits(8) = a

function narrowed(w : int, group : nat) -> bool = w * 2 ^ group <= 8

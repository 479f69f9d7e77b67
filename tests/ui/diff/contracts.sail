// flags: diff --base-dir contracts
default Order dec
$include <prelude.sail>

register R : bits(8)

function fits(a : bits(8), limit : nat) -> bool = unsigned(a) < limit
function load(a : bits(8)) -> unit = if fits(a, 64) then R = a

function is_low(a : bits(8), limit : nat) -> bool = unsigned(a) < limit //~ warning[undecided] error[changed-behaviour]
function store(a : bits(8)) -> unit = if is_low(a, 65) then R = a

function unused(a : bits(8), b : bits(8)) -> bits(8) = a //~ warning[undecided]

function narrowed(w : nat, group : nat) -> bool = w * 2 ^ group <= 8

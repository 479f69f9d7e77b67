default Order dec
$include <prelude.sail>

union single = {Only : int}

function unwrap(x : single) -> int = {let Only(n) = x; n}
function split(x : bits(8)) -> bits(4) = {let (high : bits(4)) @ _ = x; high}
function hope(x : option(int)) -> int = {let Some(n) = x; n} //~ warning[incomplete-match]

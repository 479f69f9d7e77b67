register r : byte //~ error[unknown-name]
function f() -> unit = show(1)
function g() -> int = zero

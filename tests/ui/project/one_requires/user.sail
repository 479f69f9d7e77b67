register r : byte //~ error[not-in-scope]
function f() -> unit = show(1)
function g() -> int = zero

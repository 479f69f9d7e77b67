// A model's own declarations take the place of the core's, until the library has used those.
val gt_int = pure "gt_string" : (string, string) -> bool
function __id(text : string) -> string = text

function is_later(a : string, b : string) -> bool = gt_int(__id(a), b)

overload below = {lt_int}
val lt_int : (string, string) -> bool //~ warning[duplicate]

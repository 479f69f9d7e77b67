$include "inner.sail"
let outer = inner

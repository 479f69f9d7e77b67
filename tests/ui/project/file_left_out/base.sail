type byte = int
let zero : byte = 0
val show : byte -> unit

// flags: --config configuration/values.json
default Order dec
$include <prelude.sail>

let lanes : range(1, 8) = config lanes
let depth : range(1, 8) = config depth

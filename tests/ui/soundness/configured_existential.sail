// flags: --config configured_existential/values.json
default Order dec
$include <prelude.sail>

function good() -> {'n, 'n in {4, 8}. bits('n)} = config good
function bad() -> {'n, 'n in {4, 8}. bits('n)} = config bad
